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
    # From the strictest match to the loosest: the whole name, the stem, then without the usual words.
    ways: list[tuple[Callable[[Path], str], Callable[[Path], str]]] = [
        (lambda path: folded_name(path.name), lambda path: folded_name(path.name)),
        (lambda path: folded_name(path.name), _bare),
        (_key, _key),
        (_key, _bare),
        (lambda path: _without(_IMAGE_WORDS, _key(path)), _bare),
    ]
    indices = [(of_image, _grouped(candidates, of_mask)) for of_image, of_mask in ways]
    owners: dict[Path, Path] = {}
    for picture in pictures:
        found = next((index[key(picture)] for key, index in indices if key(picture) in index), [])
        if found and owners.setdefault(mask := _only(found, picture), picture) != picture:
            raise InputError(f"{mask} could belong to {owners[mask]} or to {picture}; rename one of them")
    annotated = set(owners.values())
    bare = [picture for picture in pictures if picture not in annotated]
    endings = {mask.suffix.lower() for mask in owners}
    if bare and (not owners or any(c not in owners and c.suffix.lower() in endings for c in candidates)):
        raise _unpaired(bare[0], masks)
    return [(picture, mask) for mask, picture in owners.items()], bare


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


def _key(path: Path) -> str:
    return folded_name(stem_of(path))


def _bare(path: Path) -> str:
    return _without(_MASK_WORDS, _key(path))


def _without(words: str, stem: str) -> str:
    """The stem less one of the words, which a sign or a digit parts from the rest."""
    shorter, found = re.subn(rf"(?:[-_. ]+|(?<=\d))(?:{words})$", "", stem)
    return shorter if found else re.sub(rf"^(?:{words})(?:[-_. ]+|(?=\d))", "", stem)
