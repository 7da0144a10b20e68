"""OME's metadata, which may lie in a companion file, and may spread an image over several files."""

import logging
from pathlib import Path
from typing import Any

from primitives.errors import InputError

OME_COMPANION = ".companion.ome"

# Without a handler of its own, tifffile prints what it thinks of a damaged file beside our message.
logging.getLogger("tifffile").addHandler(logging.NullHandler())


def ome_root(xml: str | bytes) -> Any:
    """The parsed metadata."""
    from xml.etree import ElementTree

    return ElementTree.fromstring(xml)


def file_beside(path: Path, name: str) -> Path:
    """A file that the metadata name. One outside the image's folder was not handed in, and is not opened."""
    if Path(name).anchor or ".." in Path(name).parts:
        raise InputError(f"it names {name}, outside its own folder; save the image as one OME-TIFF")
    return path.parent / name


def ome_source(path: Path) -> tuple[Path, Path | None, Any]:
    """The TIFF to open, the other file that holds its metadata if there is one, and those metadata if any."""
    import tifffile

    if path.name.lower().endswith(OME_COMPANION):
        root = ome_root(path.read_bytes())
        named = (file_beside(path, each.get("FileName")) for each in root.findall(".//{*}UUID[@FileName]"))
        if (first := next((each for each in named if each.is_file()), None)) is None:
            raise InputError("none of the TIFF files that it describes is beside it; copy them there")
        return first, path, root
    with tifffile.TiffFile(path) as file:
        root = ome_root(file.ome_metadata) if len(file.pages) and file.is_ome else None
    if root is None or (pointer := root.find("{*}BinaryOnly")) is None:
        return path, None, root
    if not (other := file_beside(path, pointer.get("MetadataFile", ""))).is_file():
        raise InputError(f"its axes and calibration are in {other.name}, which is missing; copy it beside it")
    if other.name.lower().endswith((".ome", ".xml")):
        return path, other, ome_root(other.read_bytes())
    with tifffile.TiffFile(other) as file:
        return path, other, ome_root(file.ome_metadata)


def ome_images(path: Path, root: Any) -> list[tuple[Any, list[Path]]]:
    """The `Pixels` of each image that has some planes at hand, and its files. This one may be renamed."""
    found = []
    for pixels in root.findall("{*}Image/{*}Pixels"):
        links = [planes.find("{*}UUID") for planes in pixels.findall("{*}TiffData")]
        files = [
            path
            if link is None or link.text == root.get("UUID")
            else file_beside(path, link.get("FileName", ""))
            for link in links
        ]
        if any(file.is_file() for file in files):
            found.append((pixels, list(dict.fromkeys(files))))
    return found


def ome_files(path: Path) -> list[Path]:
    """The other files that hold the images of this one, or their metadata."""
    _, companion, root = ome_source(path)
    images = [files for _, files in ome_images(path, root)] if root is not None else []
    own = [files for files in images if path in files] or images
    others = dict.fromkeys([*(file for files in own for file in files), *filter(None, [companion])])
    return [file for file in others if file != path]
