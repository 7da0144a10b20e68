"""Reading text files, and writing any file whole or not at all."""

import errno
import hashlib
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory

from primitives.errors import InputError

FilePath = str | os.PathLike[str]
LARGEST_TEXT_FILE = 2**24  # bytes
_BLOCK = 2**16  # one read of the whole limit would reserve that much memory
_ENCODINGS = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
_LARGE_FILE = 2**23
SCRATCH = ".morphsynth-"  # begins the name of a folder of unfinished files


def reason(error: Exception) -> str:
    """Why a file could not be used, without the path that the message already names."""
    if isinstance(error, FileNotFoundError):
        return "there is no such file; check the path"
    if isinstance(error, IsADirectoryError):
        return "it is a folder; name a file"
    return (error.strerror if isinstance(error, OSError) else None) or str(error) or type(error).__name__


def read_text(path: FilePath) -> str:
    """A script, a rule file or a table."""
    try:
        with Path(path).open("rb") as file:
            data = b"".join(file.read(_BLOCK) for _ in range(LARGEST_TEXT_FILE // _BLOCK + 1))
        if len(data) > LARGEST_TEXT_FILE:
            raise InputError(
                f"it is over the limit of {LARGEST_TEXT_FILE >> 20} MB for a text; is it the right file?"
            )
        return decoded_text(data)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {reason(error)}") from None


def decoded_text(data: bytes) -> str:
    """Text in UTF-8, in UTF-16 or as older Windows editors save it."""
    import chardet

    whole = data + b"\n\n"  # or an accent at the very end would pass for UTF-8 that is cut short
    encoding = chardet.detect(whole, include_encodings=_ENCODINGS, max_bytes=len(whole))["encoding"]
    with suppress(UnicodeDecodeError):
        if encoding and "\0" not in (text := data.decode(encoding)):
            return text
    raise InputError("it is not a text file; save it as UTF-8, or check the order of the arguments")


def digest_of(path: FilePath) -> str:
    """The SHA-256 of a file's content; empty for what is no file, such as a sample."""
    try:
        status = Path(path).stat()
        if not stat.S_ISREG(status.st_mode):
            return ""
        # Each slice of a large stack asks for the same digest. Small files may change within a clock tick.
        if status.st_size > _LARGE_FILE:
            return _remembered_digest(
                Path(path).resolve(), status.st_size, status.st_ctime_ns, status.st_mtime_ns
            )
        return _digest(Path(path))
    except (OSError, ValueError):
        return ""


def _digest(path: Path, *state: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


_remembered_digest = lru_cache(16)(_digest)


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    try:
        anchor = next(parent for parent in (folder, *folder.absolute().parents) if parent.exists())
        if not anchor.is_dir():
            raise InputError(f"cannot write to {folder}: {anchor} is a file; name a folder")
        yield
    except OSError as error:
        remedy = "free some space" if error.errno in (errno.ENOSPC, errno.EDQUOT) else "choose another place"
        raise InputError(f"cannot write to {folder}: {error.strerror or error}; {remedy}") from None


def moved_over(file: Path, target: Path) -> None:
    """In one step, and with the permissions of what it replaces."""
    if target.exists():
        file.chmod(stat.S_IMODE(target.stat().st_mode))
    file.replace(target)


@contextmanager
def staged(folder: Path, shown: Path | None = None) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` only once all of them are written."""
    with writing_to(shown or folder):
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(prefix=SCRATCH, dir=folder, ignore_cleanup_errors=True) as scratch:
            yield Path(scratch)
            for file in sorted(Path(scratch).iterdir()):
                moved_over(file, folder / file.name)


def write_text(path: Path, text: str, *, durable: bool = False) -> None:
    """If `durable`, even a loss of power leaves the old text or the new one."""
    path = path.resolve()  # a link keeps pointing at the file
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder; name a file")
    with staged(path.parent) as scratch, (scratch / path.name).open("w", encoding="utf-8") as file:
        file.write(text)
        if durable:
            file.flush()
            os.fsync(file.fileno())
