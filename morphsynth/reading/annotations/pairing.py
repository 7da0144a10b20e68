"""Which annotation belongs to which image."""

import re
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from morphsynth.files import FilePath
from morphsynth.reading.annotations.labels import OUTLINE_SUFFIXES
from morphsynth.reading.annotations.sheets import folded_name
from morphsynth.reading.folders import files_in, images_in, is_collection, is_image, stem_of
from morphsynth.samples.named import SAMPLE
from primitives.errors import InputError, listed

_MASK_WORDS = (
    "cp_masks|masks?|labels?|labell?ed|lbl|gt|ground_?truth|truth|seg|segmentation|segmented|annotations?|"
    r"ann|manual\d?|roiset|rois?|outlines?|instances?|binary|target|scribbles?|clicks|points|counts?"
)
_IMAGE_WORDS = "images?|img|raw|input|original|orig|training|test"


def paired(images: FilePath, masks: FilePath) -> list[tuple[Path, Path]]:
    """Each image with its annotation, in the order of the images' names."""
    pairs, bare = partly_paired(images, masks)
    if bare:
        raise _unpaired(bare[0], Path(masks))
    return pairs


def partly_paired(images: FilePath, masks: FilePath) -> tuple[list[tuple[Path, Path]], list[Path]]:
    """The pairs, and the images that have no annotation. If an annotation is left over too, a name is wrong.

    Both are a file or a folder, which may be the same one. Two files are a pair whatever their names.
    Otherwise the stems must agree, but for letter case and a word such as `_mask` or `_gt` at either end.
    """
    images, masks = Path(images), Path(masks)
    for path in (images, masks):
        if not path.exists() and not str(path).startswith(SAMPLE):
            raise InputError(f"cannot read {path}: there is no such file or folder; check the path")
    if not is_collection(images) and not is_collection(masks):
        return [(images, masks)], []
    pictures = images_in(images) if is_collection(images) else [images]
    candidates = files_in(masks) if is_collection(masks) else [masks]
    if is_collection(images):
        among = {path.resolve() for path in candidates}
        pictures = [
            p for p in pictures if p.resolve() not in among or (is_collection(masks) and _bare(p) == _key(p))
        ]
    if not pictures:
        raise InputError(f"there is no image in {images}; name the folder that holds the files")
    taken = {path.resolve() for path in pictures}
    candidates = [path for path in candidates if path.resolve() not in taken]
    index = Candidates(masks, candidates)
    owners: dict[Path, Path] = {}
    for picture in pictures:
        if (mask := index.find(picture)) and owners.setdefault(mask, picture) != picture:
            raise InputError(f"{mask} could belong to {owners[mask]} or to {picture}; rename one of them")
    annotated = set(owners.values())
    bare = [picture for picture in pictures if picture not in annotated]
    endings = {mask.suffix.lower() for mask in owners}
    if bare and (not owners or any(c not in owners and c.suffix.lower() in endings for c in candidates)):
        raise _unpaired(bare[0], masks)
    return [(picture, mask) for mask, picture in owners.items()], bare


class Candidates:
    """The files of a folder, or some of them, indexed by the names of the images that they may belong to."""

    def __init__(self, folder: Path, files: list[Path] | None = None) -> None:
        self._folder, files = folder, files_in(folder) if files is None else files
        by_name, by_stem, by_bare = (_grouped(files, key) for key in (_whole, _key, _bare))
        # From the strictest match to the loosest: the whole name, the stem, then without the usual words.
        self._ways: list[tuple[Callable[[Path], str], dict[str, list[Path]]]] = [
            (_whole, by_name),
            (_whole, by_bare),
            (_key, by_stem),
            (_key, by_bare),
            (lambda path: _without(_IMAGE_WORDS, _key(path)), by_bare),
        ]

    def find(self, picture: Path) -> Path | None:
        for key, index in self._ways:
            if found := [path for path in index.get(key(picture), ()) if path.resolve() != picture.resolve()]:
                return _only(found, picture)
        return None

    def of(self, picture: Path) -> Path:
        if (found := self.find(picture)) is None:
            raise _unpaired(picture, self._folder)
        return found


def _unpaired(picture: Path, masks: Path) -> InputError:
    stem = stem_of(picture)
    return InputError(f"{picture} has no annotation in {masks}; name one {stem}.png or {stem}_mask.png")


def _only(found: list[Path], picture: Path) -> Path:
    drawn = [path for path in found if is_image(path) or path.suffix.lower() in OUTLINE_SUFFIXES] or found
    if len(drawn) > 1:
        raise InputError(f"{picture} has several annotations, {listed(map(str, drawn), 'and')}; keep one")
    return drawn[0]


def _grouped(paths: list[Path], key: Callable[[Path], str]) -> dict[str, list[Path]]:
    groups = defaultdict(list)
    for path in paths:
        groups[key(path)].append(path)
    return groups


def _whole(path: Path) -> str:
    return folded_name(path.name)


def _key(path: Path) -> str:
    return folded_name(stem_of(path))


def _bare(path: Path) -> str:
    return _without(_MASK_WORDS, _key(path))


def _without(words: str, stem: str) -> str:
    """The stem less one of the words, which a sign or a digit parts from the rest."""
    shorter, found = re.subn(rf"(?:[-_. ]+|(?<=\d))(?:{words})$", "", stem)
    return shorter if found else re.sub(rf"^(?:{words})(?:[-_. ]+|(?=\d))", "", stem)
