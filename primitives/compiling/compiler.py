"""The decorator that makes a kernel, and a hint for the processor's cache."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import numba
from llvmlite import ir
from numba.core import cgutils, event

from primitives.compiling.stopwatch import MAY_WAIT, STOPWATCH, NotCompiled

P = ParamSpec("P")
R = TypeVar("R")
AHEAD = 16  # how far down a queue to prefetch
ONWARD = 8  # and how many steps on in the direction of travel, for a flood along a corridor
_OPTIONS = {"nogil": True, "error_model": "numpy"}
_cache_folders: set[Path] = set()


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function when it is first called. It is cached on disk and runs without the GIL.

    The cache lies beside the source or, where that is read-only, in the user's cache folder.
    """
    try:
        compiled = numba.njit(function, cache=True, **_OPTIONS)
        _cache_folders.add(Path(compiled.stats.cache_path))
    except RuntimeError:  # no folder can be written to
        compiled = numba.njit(function, **_OPTIONS)
    return compiled


def empty_the_cache() -> None:
    """Numba does not say which entry is damaged, and finds none without the index of its kernel."""
    for folder in _cache_folders.copy():
        for index in folder.glob("*.nbi"):
            with suppress(OSError):
                index.unlink()


@numba.extending.intrinsic  # type: ignore[untyped-decorator]
def prefetch(_typing: Any, array: Any, index: Any) -> Any:
    """Start to bring `array[index]` into the processor's cache. An index out of bounds does no harm."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        byte, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        start = context.make_array(array)(context, builder, arguments[0]).data
        hint = ir.FunctionType(ir.VoidType(), [byte, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, hint, "llvm.prefetch.p0")
        address = builder.bitcast(builder.gep(start, [arguments[1]]), byte)
        builder.call(function, [address, word(0), word(3), word(1)])  # to read, to keep, as data

    return numba.void(array, numba.intp), generate


class _Compilations(event.Listener):  # type: ignore[misc]
    """Numba sends these events only when the cache has nothing to load."""

    def on_start(self, compilation: Any) -> None:
        if self._is_ours(compilation):
            if MAY_WAIT.get():
                raise NotCompiled
            STOPWATCH.start()

    def on_end(self, compilation: Any) -> None:
        if self._is_ours(compilation) and not MAY_WAIT.get():
            STOPWATCH.stop()

    @staticmethod
    def _is_ours(compilation: Any) -> bool:
        return str(compilation.data["dispatcher"].py_func.__module__).startswith("primitives.")


event.register("numba:compile", _Compilations())
