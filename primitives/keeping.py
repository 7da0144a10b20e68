"""What is slow to parse and the same in every process, kept on disk between runs."""

import copyreg
import os
import pickle
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from hashlib import sha1
from importlib import import_module
from io import BytesIO
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

import lark

T = TypeVar("T")
FOLDER_VARIABLE = "MORPHSYNTH_CACHE"
STALE_SECONDS = 30 * 24 * 3600  # after which the entries of other versions are cleared away
_PACKAGES = ("primitives", "dsl", "synth")  # each rests on those before it
_DIGEST_BYTES = 20


def cache_folder() -> Path:
    from platformdirs import user_cache_path

    return Path(os.environ.get(FOLDER_VARIABLE) or user_cache_path("morphsynth", appauthor=False))


def kept(build: Callable[[], T]) -> Callable[[], T]:
    """Like `functools.cache`, across processes. `build` may read nothing but its package and those under it.

    An entry that is missing, damaged or cannot be written costs only the time to build it.
    """

    @cache
    @wraps(build)
    def recalled() -> T:
        package = build.__module__.partition(".")[0]
        name = f"{build.__module__}.{build.__name__}-{_version_of(package)}.pickle"
        with suppress(Exception):  # unpickling can raise anything
            stored = (cache_folder() / name).read_bytes()
            if _digest(payload := stored[_DIGEST_BYTES:]) == stored[:_DIGEST_BYTES]:
                return pickle.loads(payload)
        value = build()
        with suppress(OSError, RuntimeError):  # the latter if the user has no home folder
            _store(cache_folder() / name, value)
        return value

    return recalled


def _digest(*parts: bytes) -> bytes:
    return sha1(b"\0".join(parts), usedforsecurity=False).digest()


@cache
def _version_of(package: str) -> str:
    """It changes with any file of the package, with those under it, with Python and with lark."""
    place = _PACKAGES.index(package)
    parts = [(_version_of(_PACKAGES[place - 1]) if place else sys.version + lark.__version__).encode()]
    for folder, inner, names in os.walk(import_module(package).__path__[0]):
        inner[:] = sorted(set(inner) - {"__pycache__"})
        parts += [name.encode() + Path(folder, name).read_bytes() for name in sorted(names)]
    return _digest(*parts).hex()


def _store(path: Path, value: object) -> None:
    """A reader that meets a half-written entry finds its digest wrong."""
    pickler = pickle.Pickler(buffer := BytesIO(), pickle.HIGHEST_PROTOCOL)
    pickler.dispatch_table = copyreg.dispatch_table | {
        ModuleType: _module_by_name,
        lark.Lark: _parser_in_parts,
    }
    pickler.dump(value)
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    for other in path.parent.glob(f"{path.name.rpartition('-')[0]}-*.pickle"):
        if other.stat().st_mtime < time.time() - STALE_SECONDS:
            other.unlink()
    path.write_bytes(_digest(buffer.getvalue()) + buffer.getvalue())


def _module_by_name(module: ModuleType) -> Any:
    """Lark's parsers hold the module `re`."""
    return import_module, (module.__name__,)


def _parser_in_parts(parser: lark.Lark) -> Any:
    """An LALR parser has a format of its own."""
    if parser.options.parser != "lalr":
        return parser.__reduce_ex__(pickle.HIGHEST_PROTOCOL)
    parser.save(saved := BytesIO())
    return lark.Lark.load, (BytesIO(saved.getvalue()),)
