"""How kernels are compiled: by numba, free of the GIL, with a cache that cannot go stale.

Four savings use parts of numba that are not public. Each is used only if numba has that part;
without them a kernel is a plain `njit` function, and gives the same results.
`benchmarks/kernels.py` measures what each is worth.
"""

import functools
import hashlib
import inspect
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])

Value = TypeVar("Value")

_configuring = threading.Lock()


def _available_hooks() -> dict[str, Any]:
    """The private parts that this numba has: options of `njit`, and the means to `borrow`."""
    hooks: dict[str, Any] = {}
    with suppress(ImportError):
        from numba.core.cpu import CPUTargetOptions

        options = {"_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": True}
        hooks |= {name: it for name, it in options.items() if hasattr(CPUTargetOptions, name)}
    with suppress(ImportError):
        from pdpt._support.jit_linking import InnerCompiler

        hooks["pipeline_class"] = InnerCompiler
    with suppress(ImportError):
        from pdpt._support.jit_borrowing import by_reference

        hooks["borrow"] = by_reference
    return hooks


HOOKS = _available_hooks()


def kernel(function: Function) -> Function:
    """Compile `function` at its first call. It may call kernels from its own folder only.

    numba's cache does not see a change to a callee in another file. So the kernels of one folder
    are cached under a digest of all its files.
    """
    return _compiled(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so need not count references to its arrays.

    Counting them can cost more than the work itself where small kernels pass tuples of arrays.
    """
    return _compiled(function, **_options("_nrt", "no_cfunc_wrapper"))


def inner_kernel(function: Function, **further: Any) -> Function:
    """A lean kernel that only other kernels may call. It compiles much faster for that."""
    options = _options("_nrt", "no_cfunc_wrapper", "no_cpython_wrapper")
    if len(options) == 3:  # a wrapper, or numba's runtime, would need machine code of its own
        options |= _options("pipeline_class")
    return cast(Function, numba.njit(error_model="numpy", **options, **further)(function))


def inlined_kernel(function: Function) -> Function:
    """An inner kernel of the hottest loops, which the compiler would think too long to inline."""
    return inner_kernel(function, forceinline=True)


def _itself(value: Value) -> Value:
    return value


def _borrower() -> Any:
    """Fields of a pointer are read without counting references, so that needs lean kernels."""
    if HOOKS.keys() >= {"borrow", "_nrt"}:
        return HOOKS["borrow"]
    return numba.njit(inline="always")(_itself)  # a call could not return a tuple with a record


def _options(*names: str) -> dict[str, Any]:
    return {name: HOOKS[name] for name in names if name in HOOKS}


def _compiled(function: Function, **options: Any) -> Function:
    config: Any = numba.config
    with _configuring:
        chosen = config.CACHE_DIR
        root = Path(chosen or platformdirs.user_cache_dir("pdpt-lab"))
        config.CACHE_DIR = str(root / f"kernels-{_digest(Path(inspect.getfile(function)).parent)}")
        try:
            compile_ = numba.njit(cache=True, nogil=True, error_model="numpy", **options)
            return cast(Function, compile_(function))
        finally:
            config.CACHE_DIR = chosen


@functools.cache
def _digest(folder: Path) -> str:
    sources = [*sorted(Path(__file__).parent.glob("jit*.py")), *sorted(folder.glob("*.py"))]
    content = b"".join(path.read_bytes() for path in sources) + " ".join(HOOKS).encode()
    return hashlib.sha256(content).hexdigest()[:16]


borrow = cast("Callable[[Value], Value]", _borrower())
"""In a lean kernel: a named tuple as a pointer, which is valid until that kernel returns."""
