"""Which processes that share a store are alive.

Each holds a lock on a file of its own, which the system lets go of however the process ends.
"""

import secrets
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout


class Presence:
    """This process's sign of life, and a view of the others'."""

    def __init__(self, folder: Path) -> None:
        self.name = secrets.token_hex(8)
        self._folder = folder
        self._own = self._lock(self.name)
        with suppress(OSError):  # then nothing can be saved either, and the store will say so
            self._own.acquire()

    def alive(self, name: str) -> bool:
        """Whether the process with this name is still there. A dead one's file is cleared away."""
        if name == self.name:
            return True
        try:
            with self._lock(name):
                pass
            self._path(name).unlink(missing_ok=True)
        except Timeout:
            return True
        except OSError:
            pass
        return False

    def leave(self) -> None:
        self._own.release()
        with suppress(OSError):
            self._path(self.name).unlink(missing_ok=True)

    def _path(self, name: str) -> Path:
        return self._folder / f"{Path(name).name}.lock"

    def _lock(self, name: str) -> FileLock:
        return FileLock(self._path(name), timeout=0, thread_local=False)
