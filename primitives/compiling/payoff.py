"""When a compiled loop is worth the time that numba takes to load, or to compile it.

Another form stands in until the time that it has lost would have paid for the kernel. Meanwhile the kernel
is compiled in the background, for later calls and later runs.
"""

import os
import sys
from collections import defaultdict
from collections.abc import Callable
from functools import cache, wraps
from importlib import import_module
from pickle import UnpicklingError
from typing import ParamSpec, TypeVar

import numpy as np

from primitives.catalogue.declaration import TwoForms
from primitives.compiling.background import WHEN_VARIABLE, compile_later
from primitives.compiling.stopwatch import MAY_WAIT, STOPWATCH, NotCompiled
from primitives.errors import InputError

P = ParamSpec("P")
R = TypeVar("R")
LOADING_SECONDS = 0.8
COMPILING_SECONDS = 2.0
LARGEST_HANDED_OVER = 2**21  # pixels that another process may be given
_COMPILER = "primitives.compiling.compiler"
_lost: defaultdict[object, float] = defaultdict(float)  # seconds, for each function that has had a stand-in


def load_numba() -> None:
    """For a caller who knows that much work is coming."""
    if _when() != "never":
        import_module(_COMPILER)


def _when() -> str:
    when = os.environ.get(WHEN_VARIABLE, "")
    if when not in ("", "now", "never"):
        raise InputError(f"{WHEN_VARIABLE} is '{when}'; set it to 'now' or 'never', or leave it unset")
    return when


def _past_a_bad_cache(function: Callable[P, R], *args: P.args, **kwargs: P.kwargs) -> R | None:
    """A damaged entry or a full disk costs this call its kernel, and not its result."""
    try:
        return function(*args, **kwargs)
    except (EOFError, UnpicklingError):
        import_module(_COMPILER).empty_the_cache()
    except OSError:
        pass
    return None


def compiled(
    nanoseconds: float, steps: Callable[..., float] = lambda x, *_, **__: np.size(x)
) -> Callable[[Callable[P, R]], Callable[P, R | None]]:
    """Mark a function that calls kernels, and changes no argument. It gives None where they do not pay yet.

    Its stand-in loses so many nanoseconds a step; the steps are the pixels of the first argument.
    """

    def marked(function: Callable[P, R]) -> Callable[P, R | None]:
        @wraps(function)
        def if_it_pays(*args: P.args, **kwargs: P.kwargs) -> R | None:
            if when := _when():
                return _past_a_bad_cache(function, *args, **kwargs) if when == "now" else None
            seconds = 1e-9 * nanoseconds * steps(*args, **kwargs)
            if _COMPILER in sys.modules or sum(_lost.copy().values()) + seconds > LOADING_SECONDS:
                is_urgent = _lost[function] + seconds > COMPILING_SECONDS
                token = MAY_WAIT.set(not is_urgent and getattr(args[0], "size", 1) <= LARGEST_HANDED_OVER)
                try:
                    return _past_a_bad_cache(function, *args, **kwargs)
                except NotCompiled:
                    compile_later(if_it_pays, args, kwargs)
                    STOPWATCH.seconds += seconds
                finally:
                    MAY_WAIT.reset(token)
            _lost[function] += seconds
            return None

        return if_it_pays

    return marked


def compiled_as_it_is(plain: Callable[P, R]) -> TwoForms[P, R]:
    """For an algorithm that is its own definition: the fast form is the same loops, compiled.

    The first argument is the image. The function calls no other of ours, and does not return None.
    """
    forms = TwoForms(plain)

    @cache
    def loops() -> Callable[P, R]:
        return import_module(_COMPILER).kernel(plain)

    def fast_form(*args: P.args, **kwargs: P.kwargs) -> R:
        return loops()(*args, **kwargs)

    # Under this name another process finds it.
    fast_form.__module__, fast_form.__qualname__ = plain.__module__, f"{plain.__name__}.fast_form"
    forms.fast(compiled(nanoseconds=20_000)(fast_form))
    return forms
