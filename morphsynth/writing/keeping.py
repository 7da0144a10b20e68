"""Keeping, under another name, what may not be replaced."""

import os
import re
from collections.abc import Iterable, Iterator
from hashlib import sha256
from itertools import count
from pathlib import Path

from morphsynth.files import FilePath, digest_of, staged
from primitives.errors import InputError

_SEAL = re.compile(rb"<!-- sha256 (\w{64}) -->\n\Z")


class Shelf:
    """A subfolder `kept-N`, which is made when it is first needed."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.place: Path | None = None
        self.files: list[Path] = []

    def take(self, file: Path) -> None:
        name = file.relative_to(self._folder)
        if self.place is None or os.path.lexists(self.place / name):
            self.place = _unused(self._folder / f"kept-{number}" for number in count(1))
        (self.place / name).parent.mkdir(parents=True, exist_ok=True)
        self.files.append(file.rename(self.place / name))


def sealed(page: str) -> str:
    """A page that ends with its own digest, which shows later whether it was changed."""
    return f"{page}<!-- sha256 {sha256(page.encode(errors='replace')).hexdigest()} -->\n"


def write_keeping(path: Path, text: str, inputs: Iterable[FilePath]) -> list[Path]:
    """Write a file outside any result folder. Returns the new name of the one that stood there, if any."""
    if path.is_symlink():
        link, path = path, path.resolve()  # a link keeps pointing at the file
        if path.suffix.lower() != link.suffix.lower():
            raise InputError(f"{link} is a link to {path}, a file of another kind; choose another name")
    if path.resolve() in {Path(each).resolve() for each in inputs}:
        raise InputError(f"{path} is an input and would be overwritten; choose another name")
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder; name a file")
    with staged(path.parent) as scratch:
        (new := scratch / path.name).write_bytes(text.encode(errors="replace"))
        if not path.exists() or digest_of(path) == digest_of(new) or is_sealed(path):
            return []
        return [path.rename(_unused(path.with_stem(f"{path.stem}.kept-{number}") for number in count(1)))]


def is_sealed(path: Path) -> bool:
    """Whether it is a page as morphsynth wrote it."""
    content = path.read_bytes() if path.is_file() else b""
    seal = _SEAL.search(content)
    return seal is not None and seal[1].decode() == sha256(content[: seal.start()]).hexdigest()


def _unused(places: Iterator[Path]) -> Path:
    return next(place for place in places if not os.path.lexists(place))
