"""Finding the images in folders and globs."""

import glob
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from morphsynth.files import FilePath, reason
from morphsynth.reading.formats.dicom.series import dicom_series, is_dicom
from morphsynth.reading.formats.ome_zarr import is_zarr
from morphsynth.reading.images import decoding, files_of
from morphsynth.reading.readers import IMAGE_SUFFIXES
from morphsynth.samples.named import SAMPLE
from primitives.errors import InputError

_LITTER = ("thumbs.db", "ehthumbs.db", "desktop.ini", "__macosx", "dicomdir")
_RESULT = re.compile(
    r".*\.(result|overlay|labels)\.(png|tif|csv)|.*\.rois\.zip|choices\.png|(results|objects)\.csv|run\.json|"
    r"report\.html|program\.morph"
)
_SET_ASIDE = re.compile(r"kept-\d+")


class Found(NamedTuple):
    images: list[str]
    left_out: list[str]  # what lies beside them in a folder, or matches a glob, and is no image


def stem_of(path: FilePath) -> str:
    """The name of a file without its extension, of which `.ome.tif` and `.nii.gz` are one each."""
    name = Path(str(path).removeprefix(SAMPLE))
    return re.sub(r"(?i)(?<=.)\.(ome|nii|companion)$", "", name.stem or name.absolute().name)


def is_collection(path: Path) -> bool:
    """Whether it is a folder of files, and not one image."""
    try:
        return path.is_dir() and not is_zarr(path)
    except OSError:  # such as a name that is too long; reading it will say so
        return False


def is_image(path: Path) -> bool:
    """By its name. Scanners give DICOM files a number for one."""
    if path.is_dir():
        return is_zarr(path)
    return path.name.lower().endswith(IMAGE_SUFFIXES) or (
        not path.suffix.strip(".0123456789") and is_dicom(path)
    )


def files_in(folder: Path) -> list[Path]:
    """The files of a folder in natural order, without those that the system leaves there."""
    return [path for path in _entries(folder) if not is_collection(path)]


def images_in(folder: Path) -> list[Path]:
    return list(filter(is_image, _entries(folder)))


def image_files(arguments: Iterable[str], results: Path | None = None) -> Found:
    """The images that names, folders and globs stand for. Files that make one image stand once.

    A folder or a glob passes over what an earlier run wrote into the folder of `results`.
    """
    own = results and results.resolve()
    images: list[str] = []
    others: list[Path] = []
    for argument in arguments:
        path = Path(argument)
        if is_collection(path):
            entries = _entries(path)
            advice = f"there is no image in the folder {argument}; for its subfolders give '{path}/**/*'"
        elif re.search(r"[*?\[]", argument) and not _exists(path):
            entries = _matches(argument)
            advice = f"no image matches {argument}; check the pattern"
        else:
            images.append(argument)
            continue
        entries = [p for p in entries if not (own and _is_a_result(p, own))]
        if not (found := list(filter(is_image, entries))):
            raise InputError(advice)
        others += sorted({*entries} - {*found}, key=_natural)
        images += map(str, _with_series_joined(found, path) if is_collection(path) else found)
    return _with_sets_joined(images, others)


def _is_a_result(path: Path, results: Path) -> bool:
    """Whether a run wrote it into that folder, or set it aside there."""
    place = path.parent.resolve() / path.name
    if results not in place.parents:
        return path.resolve() == results
    first, *below = place.relative_to(results).parts
    return bool(_SET_ASIDE.fullmatch(first) or (not below and _RESULT.fullmatch(first)))


def _with_series_joined(images: list[Path], folder: Path) -> list[Path]:
    """The folder stands for its DICOM files, if some of them are the slices of a volume."""
    slices = list(filter(is_dicom, images))
    with suppress(InputError), decoding(folder):
        if any(len(series) > 1 for series in dicom_series(slices)):
            return [folder, *sorted({*images} - {*slices}, key=_natural)]
    return images


def _with_sets_joined(images: list[str], others: list[Path]) -> Found:
    kept: list[str] = []
    parts: set[Path] = set()
    for image in images:
        if Path(image) not in parts:
            kept.append(image)
            if len(images) + len(others) > 1 and Path(image).suffix.lower() in (
                ".tif",
                ".tiff",
                ".btf",
                ".ome",
            ):
                parts.update(files_of(image)[1:])
    return Found(kept, [str(path) for path in others if path not in parts])


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted((path for path in folder.iterdir() if not _is_litter(path)), key=_natural)
    except OSError as error:
        raise InputError(f"cannot read {folder}: {reason(error)}") from None


def _matches(pattern: str) -> list[Path]:
    """Files and Zarr folders, but not what lies within those."""
    found = [Path(name) for name in glob.glob(pattern, recursive=True)]  # noqa: PTH207 (it may be absolute)
    stores = {path for path in found if path.is_dir() and is_zarr(path)}
    kept = (p for p in found if not _is_litter(p) and not is_collection(p) and stores.isdisjoint(p.parents))
    return sorted(kept, key=_natural)


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:
        return False


def _is_litter(path: Path) -> bool:
    return path.name.startswith((".", "~$")) or path.name.lower() in _LITTER


def _natural(path: Path) -> tuple[list[str | int], str]:
    """Puts `a2` before `a10`."""
    parts = re.split(r"([0-9]+)", str(path).casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], str(path)
