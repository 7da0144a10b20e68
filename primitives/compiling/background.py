"""Compiling kernels in another process, which makes the same calls and so fills numba's cache."""

import atexit
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from primitives.compiling.stopwatch import STOPWATCH

WHEN_VARIABLE = "MORPHSYNTH_COMPILE"
_lock = threading.Lock()
_seen: set[str] = set()
_waiting: list[bytes] = []
_helpers: list["subprocess.Popen[bytes]"] = []


def compile_later(function: Callable[..., Any], args: Sequence[Any], kwargs: Mapping[str, Any]) -> None:
    """One helper works at a time. What still waits when this process ends goes to a last one."""
    types = [(getattr(each, "dtype", type(each)), getattr(each, "ndim", 0)) for each in args]
    with _lock:
        if (call := f"{function.__module__}.{function.__qualname__}{types}") not in _seen:
            _seen.add(call)
            _waiting.append(pickle.dumps((function, args, kwargs)))
            STOPWATCH.tell()
        if all(helper.poll() is not None for helper in _helpers):
            _hand_over()


@atexit.register
def _hand_over() -> None:
    if not _waiting or getattr(sys, "frozen", False):  # a frozen program has no Python to start
        return
    path = os.pathsep.join([str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])])
    # The file has no name, so the pixels in it are gone with the helper.
    with suppress(OSError), TemporaryFile() as calls:
        pickle.dump(_waiting, calls)
        calls.seek(0)
        helper = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=calls,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | {WHEN_VARIABLE: "now", "PYTHONPATH": path},
            start_new_session=True,
        )
        _helpers.append(helper)
    _waiting.clear()


def _make_the_calls() -> None:
    if hasattr(os, "nice"):
        os.nice(10)
    for call in pickle.load(sys.stdin.buffer):
        function, args, kwargs = pickle.loads(call)
        function(*args, **kwargs)


if __name__ == "__main__":
    _make_the_calls()
