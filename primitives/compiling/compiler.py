"""The decorator that makes a kernel, and a hint for the processor's cache."""

from collections.abc import Callable
from contextlib import suppress
from pickle import UnpicklingError
from typing import Any, ParamSpec, TypeVar

import numba
from llvmlite import ir
from numba.core import cgutils, event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from primitives.compiling.stopwatch import MAY_WAIT, STOPWATCH, NotCompiled

P = ParamSpec("P")
R = TypeVar("R")
AHEAD = 16  # how far down a queue to prefetch
ONWARD = 8  # and how many steps on in the direction of travel, for a flood along a corridor


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """Compile a function when it is first called. It is cached on disk and runs without the GIL.

    The cache lies beside the source or, where that is read-only, in the user's cache folder.
    """
    compiled = numba.njit(function, nogil=True, error_model="numpy")
    with suppress(RuntimeError):  # no folder can be written to
        compiled._cache = _ForgivingCache(function)  # as numba's own `cache=True` does
    return compiled


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A full disk or a damaged entry costs a compilation, and not the result."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba's own method first imports all that compiling needs, which takes as long as importing numba.
        rtsys.initialize(context)
        try:
            loaded = self._load_overload(signature, context)
        except Exception:  # unpickling can raise anything
            loaded = None
            with suppress(OSError):
                self.flush()
        if loaded is None and MAY_WAIT.get():
            raise NotCompiled
        return loaded

    def save_overload(self, *arguments: Any) -> None:
        with suppress(OSError, EOFError, UnpicklingError):
            super().save_overload(*arguments)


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
            STOPWATCH.start()

    def on_end(self, compilation: Any) -> None:
        if self._is_ours(compilation):
            STOPWATCH.stop()

    @staticmethod
    def _is_ours(compilation: Any) -> bool:
        return str(compilation.data["dispatcher"].py_func.__module__).startswith("primitives.")


event.register("numba:compile", _Compilations())
