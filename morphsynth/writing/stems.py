"""The names of an image's files in a result folder, and which images that folder already knows."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Protocol

from morphsynth.reading.folders import stem_of
from morphsynth.reading.images import image_digest
from morphsynth.writing.receipts import Receipt

_LONGEST_STEM = 200  # bytes, which leaves room for a suffix in a name of 255
_PLANE = re.compile(r" \[(\w+) (\d+)\]")


class Named(Protocol):
    @property
    def path(self) -> str: ...

    @property
    def name(self) -> str: ...


def distinct_stems(images: Iterable[Named], taken: Iterable[str] = ()) -> list[str]:
    """A name for each image's files, different from the others' even where letter case is ignored."""
    uses = Counter(stem.casefold() for stem in taken)
    stems = []
    for image in images:
        whole = image.path or image.name or "image"
        part = _PLANE.sub(r"-\1\2", image.name[len(whole) :])
        stem = stem_of(whole).encode(errors="replace")[:_LONGEST_STEM].decode(errors="ignore")
        stem = fresh = re.sub(r"[^\w .,()+=@#&'-]", "_", stem + part)
        while uses[fresh.casefold()]:
            uses[stem.casefold()] += 1
            fresh = f"{stem}-{uses[stem.casefold()]}"
        uses[fresh.casefold()] += 1
        stems.append(fresh)
    return stems


def located(path: str | Path) -> Path:
    """Where a file lies. A link is a file of its own."""
    return Path(os.path.realpath(Path(path).parent), Path(path).name)


def seen_from(folder: Path, path: str) -> str:
    """A path that stays true if the images and their results are moved together."""
    file, home = located(path), folder.resolve()
    return Path(os.path.relpath(file, home) if file.anchor == home.anchor else file).as_posix()


def source_of(folder: Path, receipt: Receipt) -> Path:
    """The image's file. A receipt of format 1 has only its name."""
    return folder / receipt.path if receipt.path else Path(_PLANE.sub("", receipt.outcome.image))


def earlier_stems(folder: Path, receipts: Mapping[str, Receipt], images: Sequence[Named]) -> list[str | None]:
    """The stem that each image has in the folder already, however its path is spelt now.

    An image that is no longer where it was is known by its path as typed, or by its file's name and content.
    """
    stems: dict[object, list[str]] = defaultdict(list)
    moved = set()
    for stem, receipt in receipts.items():
        name, source = receipt.outcome.image, source_of(folder, receipt)
        if os.path.lexists(source):
            stems[located(source), *_PLANE.findall(name)].append(stem)
        else:
            moved.add(Path(name).name)
            stems[name].append(stem)
            stems[Path(name).name, next(iter(receipt.outcome.digests.values()), "")].append(stem)
    free, found = set(receipts), []
    for image in images:
        keys = [(located(image.path), *_PLANE.findall(image.name)), image.name]
        if Path(image.name).name in moved:
            keys.append((Path(image.name).name, image_digest(image.path)))
        match = next((stem for key in keys for stem in stems.get(key, ()) if stem in free), None)
        free.discard(match)
        found.append(match)
    return found
