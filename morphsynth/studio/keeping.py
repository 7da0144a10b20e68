"""The work's folder while a studio has it: one studio at a time, and every change saved."""

import shutil
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from hashlib import sha1
from itertools import count
from os.path import commonpath
from pathlib import Path
from tempfile import mkdtemp

from filelock import FileLock, Timeout
from platformdirs import user_data_path

from morphsynth.files import SCRATCH, reason
from morphsynth.samples.named import SAMPLE
from morphsynth.work.folder import DROPPED, Work, is_work, read_work, write_work
from primitives.errors import InputError

_LOCK_FILE = "studio.lock"


class InUse(InputError):
    """Another studio has the folder."""


class Unwritable(InputError):
    """The folder cannot be made or written."""


class Keeper:
    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self.work = read_work(folder) if is_work(folder) else Work()
        self.lock = threading.RLock()
        self._is_open = True

    @contextmanager
    def changing(self) -> Iterator[Work]:
        """The change is on the disk when the block ends."""
        with self.lock:
            yield self.work
            try:
                if self._is_open:
                    write_work(self.folder, self.work)
            except InputError as error:
                raise InputError(f"this change is not saved ({error}); make room on the disk") from None

    def close(self) -> None:
        with self.lock:
            self._is_open = False

    def forget_unused_files(self) -> None:
        """Copies of dropped files that no image names."""
        used = {source.path for source in self.work.images}
        for file in (self.folder / DROPPED).glob("*.copy"):
            if f"{DROPPED}/{file.name}" not in used:
                file.unlink()


@contextmanager
def kept_in(folder: Path) -> Iterator[Keeper]:
    """The system lifts the lock however the process ends."""
    with ExitStack() as stack:
        try:
            (folder / DROPPED).mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(folder / _LOCK_FILE, timeout=0))
        except Timeout:
            raise InUse(f"another studio has {folder} open; end it, or give another --work") from None
        except OSError as error:
            raise Unwritable(
                f"cannot keep the work in {folder}: {reason(error)}; give another --work"
            ) from None
        keeper = Keeper(folder)
        stack.callback(keeper.close)
        for unfinished in folder.glob(f"{SCRATCH}*"):
            shutil.rmtree(unfinished, ignore_errors=True)
        keeper.forget_unused_files()
        yield keeper


@contextmanager
def kept_for(images: Sequence[str]) -> Iterator[Keeper]:
    """In the user's own data, one folder for each folder of images. A second studio on them gets another."""
    paths = [Path(each).resolve() for each in images if not each.startswith(SAMPLE)]
    homes = [path if path.is_dir() else path.parent for path in paths]
    home = Path(commonpath([each for each in homes if each.drive == homes[0].drive])) if homes else None
    name = f"{home.name[:40]}-{sha1(bytes(home), usedforsecurity=False).hexdigest()[:8]}" if home else "work"
    works = user_data_path("morphsynth", appauthor=False) / "studio"
    for copy in count(1):
        with ExitStack() as stack:
            folder = works / (f"{name}-{copy}" if copy > 1 else name)
            try:
                keeper = stack.enter_context(kept_in(folder))
            except InUse:
                continue
            except Unwritable:
                keeper = stack.enter_context(kept_in(Path(mkdtemp(prefix="morphsynth-"))))
            yield keeper
            return
