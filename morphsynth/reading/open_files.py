"""Files that stay open from one plane to the next, so that the header of a long stack is parsed once.

Nothing stays open outside `files_kept_open`, and a file that has changed is opened afresh.
"""

import os
import threading
import time
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")
MOST_OPEN = 8
_TICK, _COARSE_TICK = 0.05, 2  # seconds, within which a disk may give two changes one time
_LARGE_SET = 100  # files
_PAUSE = 20  # times as long as a look at all the files of a large set takes


@dataclass
class _OpenFile:
    states: dict[Path, object] = field(default_factory=dict)  # of each file that the image lies in
    results: dict[Hashable, Any] = field(default_factory=dict)
    handles: ExitStack = field(default_factory=ExitStack)
    next_look: float = 0

    def has_changed(self, path: Path) -> bool:
        """To look at each file of a large set for each of its planes would take longer than reading them."""
        start = time.monotonic()
        if len(self.states) > _LARGE_SET and start < self.next_look:
            return _state(path) != self.states[path]
        has_changed = any(_state(each) != state for each, state in self.states.items())
        self.next_look = start + _PAUSE * (time.monotonic() - start)
        return has_changed


class _OfThisThread(threading.local):
    def __init__(self) -> None:
        self.is_keeping = False
        self.files: dict[Path, _OpenFile] = {}  # the last used comes last


_thread = _OfThisThread()


def keep_files_open() -> None:
    """For the life of a worker, or until the `files_kept_open` around this call ends."""
    _thread.is_keeping = True


@contextmanager
def files_kept_open() -> Iterator[None]:
    was_keeping, _thread.is_keeping = _thread.is_keeping, True
    try:
        yield
    finally:
        _thread.is_keeping = was_keeping
        if not was_keeping:
            for path in list(_thread.files):
                _close(path)


@contextmanager
def in_use(path: Path) -> Iterator[None]:
    """Around any reading of a file. `once`, `open_once` and `watch` work within it."""
    known = _thread.files.get(path)
    if known and known.has_changed(path):
        _close(path)
    _thread.files[path] = (
        _thread.files.pop(path) if path in _thread.files else _OpenFile({path: _state(path)})
    )
    for oldest in list(_thread.files)[:-MOST_OPEN]:
        _close(oldest)
    with files_kept_open():
        yield


def once(read: Callable[..., T], path: Path, *arguments: Hashable) -> T:
    """What `read(path, *arguments)` gives, or gave while the file was as it is now."""
    results = _thread.files[path].results
    if (read, arguments) not in results:
        results[read, arguments] = read(path, *arguments)
    return results[read, arguments]


def open_once(opened: Callable[[Path], AbstractContextManager[T]], path: Path) -> T:
    return once(_entered, path, opened)


def watch(path: Path, others: Iterable[Path]) -> None:
    """Count a change to any of the others as a change to this file."""
    states = _thread.files[path].states
    states.update({other: _state(other) for other in others if other not in states})


def _entered(path: Path, opened: Callable[[Path], AbstractContextManager[T]]) -> T:
    return _thread.files[path].handles.enter_context(opened(path))


def _close(path: Path) -> None:
    _thread.files.pop(path).handles.close()


def _state(path: Path) -> object:
    """Equal for as long as the file is unchanged. One that has just been written is equal to nothing."""
    try:
        status = os.stat(path)  # noqa: PTH116 (it is quicker, and a set may have thousands of files)
    except (OSError, ValueError):
        return None
    changed = max(status.st_mtime, status.st_ctime)
    if abs(time.time() - changed) < (_TICK if status.st_mtime % 1 else _COARSE_TICK):
        return object()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
