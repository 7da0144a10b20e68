"""One run at a time in a result folder."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from morphsynth.files import SCRATCH, writing_to
from morphsynth.writing.receipts import RECEIPTS
from primitives.errors import InputError


@contextmanager
def claimed(folder: Path) -> Iterator[Path]:
    """Gives a scratch folder in it. If the folder was made here and nothing came of it, it goes again."""
    receipts, scratch = folder / RECEIPTS, folder / f"{SCRATCH}{uuid4().hex}"
    made = [path for path in (receipts, *receipts.parents) if not os.path.lexists(path)]
    try:
        with writing_to(folder):
            receipts.mkdir(parents=True, exist_ok=True)
        with _locked(receipts):
            try:
                with writing_to(folder):
                    scratch.mkdir()
                yield scratch
            finally:
                for each in folder.glob(f"{SCRATCH}*"):  # with those of runs that were killed
                    shutil.rmtree(each, ignore_errors=True)
    finally:
        for path in made:
            with suppress(OSError):
                path.rmdir()


@contextmanager
def _locked(receipts: Path) -> Iterator[None]:
    """The system lifts the lock when the process ends, however it ends."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    handle = os.open(receipts, os.O_RDONLY)
    try:
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"another run is writing to {receipts.parent}; wait, or choose another -o"
            ) from None
        except OSError:  # some network disks have no locks
            pass
        yield
    finally:
        os.close(handle)
