"""Seeded damage to a file, for fuzzing its reader."""

import random
import re

from pdpt import InputError

ODDITIES = [
    *(b"", b" ", b"\n", b"\r", b"\x00", b"\xff", b"\xce", b'"', b",", b";", b"\t", b"#", b"/*"),
    *(
        b"-1",
        b"0",
        b"-0",
        b"1e999",
        b"1e308",
        b"1e-320",
        b"9" * 5000,
        b"NaN",
        b"Infinity",
        b"1,250",
    ),
    *(b"null", b"true", b"[]", b"{}", b'""', b'"x"', b"[[1]]", b'{"id": []}', b'"\\ud800"'),
    *(b"25:61", b"99:00", b"31/02/2024 9:00", b"0.5", b"45000.5", b"12 t", b'sep="\n', b"EOF"),
    "²٣½\u2028ß".encode(),
]


def mutations(data, count, seed=0):
    """`count` copies of `data`, each with a few words, lines or bytes changed."""
    rng = random.Random(seed)
    for _ in range(count):
        damaged = data
        for _ in range(rng.choice([1, 1, 1, 2, 4])):
            pattern = rng.choice(
                [rb'"[^"\n]*"|[\w.:-]+'] * 4 + [rb".*\n", rb"(?s).", rb"\[[^][]*\]"]
            )
            spans = [match.span() for match in re.finditer(pattern, damaged)] or [(0, 0)]
            (start, end), other = rng.choice(spans), slice(*rng.choice(spans))
            piece = rng.choice(
                [rng.choice(ODDITIES)] * 3 + [damaged[other], damaged[start:end] * 2]
            )
            damaged = damaged[:start] + piece + damaged[end:] * (rng.random() > 0.03)
        yield damaged


def outcomes(reader, files):
    """How many of the files were read, and how many refused. Any other end fails the test."""
    read = refused = 0
    for data in files:
        try:
            reader(data)
            read += 1
        except InputError as error:
            message = str(error)
            assert 10 < len(message.encode()) < 30_000, data
            refused += 1
        except Exception as error:
            raise AssertionError(f"{error!r} on {data[:3000]!r}") from error
    return read, refused
