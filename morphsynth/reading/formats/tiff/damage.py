"""Strips and tiles that end early. Their decoders make up the rest, so they are refused here."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from primitives.errors import InputError

_UNCOMPRESSED = 1


class _PaddingWatch(logging.Handler):
    has_padded = False

    def emit(self, record: logging.LogRecord) -> None:
        self.has_padded |= record.getMessage().endswith("padded")


@contextmanager
def only_if_whole(frame: Any) -> Iterator[None]:
    """Around the decoding of a page. A JPEG decoder says nothing of a cut, and tifffile only logs one."""
    end = np.add(frame.dataoffsets, frame.databytecounts).max(initial=0)
    if frame.keyframe.compression != _UNCOMPRESSED and end > frame.parent.filehandle.size:
        raise InputError(f"{frame.parent.filename} is cut short; copy it again")
    log, watch = logging.getLogger("tifffile"), _PaddingWatch()
    log.addHandler(watch)
    try:
        yield
    finally:
        log.removeHandler(watch)
    if watch.has_padded:
        raise InputError(f"{frame.parent.filename} is damaged or cut short; copy it again")
