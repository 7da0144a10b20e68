"""PNG, JPEG, BMP, GIF, PNM and WebP."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from morphsynth.reading.layout import UNKNOWN_FORMAT, Layout, Part, Reader, file_head, require_one_series
from morphsynth.reading.open_files import open_once
from morphsynth.reading.orientation import upright
from morphsynth.reading.pixel_sizes import parsed_pixel_size
from primitives.catalogue.kinds import Array
from primitives.errors import InputError

# Pillow knows more, some of which it would hand to an outside program.
PICTURE_FORMATS = ("PNG", "JPEG", "BMP", "GIF", "PPM", "WEBP", "JPEG2000")
_SUFFIXES: tuple[str, ...] = (".png", ".jpg", ".jpeg", ".jpe", ".jfif", ".jp2", ".bmp", ".gif", ".webp")
_SUFFIXES += (".pbm", ".pgm", ".ppm", ".pnm")
_SIGNATURES = (b"\x89PNG", b"\xff\xd8\xff", b"BM", b"GIF8", b"P", b"RIFF", b"\xffO\xffQ", b"\0\0\0\x0cjP")
EXIF_ORIENTATION = 274
PIXEL_SIZE_KEY = "Pixel size"  # of the text in which our own PNGs keep their calibration


def opened_picture(path: Path) -> Any:
    """The file with only its header read."""
    from PIL import Image, UnidentifiedImageError

    Image.preinit()  # or Pillow would import the readers of all its formats
    limit, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None  # ours is higher, and is checked next
    try:
        return Image.open(path, formats=PICTURE_FORMATS)
    except UnidentifiedImageError:
        raise InputError(UNKNOWN_FORMAT) from None
    finally:
        Image.MAX_IMAGE_PIXELS = limit


def _layout(path: Path, series: int | str | None) -> Layout:
    require_one_series(series)
    with opened_picture(path) as file:
        # The further frames of a phone's JPEG are previews and depth maps.
        frames = 1 if file.format == "MPO" else getattr(file, "n_frames", 1)
        sizes = ({"I": frames} if frames > 1 else {}) | {"Y": file.height, "X": file.width}
        if file.mode not in ("1", "L", "F") and not file.mode.startswith("I"):
            sizes["S"] = 3
        # A PNG may keep its tag after its pixels, and would be decoded to find it.
        orientation = (
            1 if file.format == "PNG" and "exif" not in file.info else file.getexif().get(EXIF_ORIENTATION, 1)
        )
        lossy = is_lossy(file, file_head(path))
        return Layout(sizes, picture_spacing(file), (), netpbm_bits(path, file), lossy, orientation)


def is_lossy(file: Any, head: bytes) -> bool:
    """Whether the compression may have changed the pixels."""
    return file.format in ("JPEG", "MPO") or (file.format == "WEBP" and head[12:16] != b"VP8L")


def picture_spacing(file: Any) -> dict[str, float]:
    """A resolution in dots per inch is for printing, and is no calibration."""
    stated = file.info.get(PIXEL_SIZE_KEY)
    return dict(zip("YX", (parsed_pixel_size(stated) * 2)[-2:], strict=True)) if stated else {}


def netpbm_header(path: Path, file: Any) -> tuple[int, int]:
    """The greatest level of a PGM or a PPM, and where its samples begin; otherwise 0."""
    if file.format != "PPM":
        return 0, 0
    with path.open("rb") as stream:
        header = re.match(rb"P[2356](?:(?:\s|#[^\r\n]*[\r\n])+(\d+)\b){3}\s", stream.read(2**16))
    return (int(header[1]), header.end()) if header else (0, 0)


def netpbm_bits(path: Path, file: Any) -> int | None:
    """Those of the greatest level, unless they fill their type."""
    bits = netpbm_header(path, file)[0].bit_length()
    return bits if bits % 8 else None


def netpbm_samples(path: Path, file: Any) -> Array:
    """As they are stored. Pillow would stretch them to fill their type, and cut colours to 8 bits."""
    greatest, start = netpbm_header(path, file)
    data, dtype = path.read_bytes(), np.dtype(">u2" if greatest > 255 else "u1")
    shape = (file.height, file.width, 3) if file.mode == "RGB" else (file.height, file.width)
    if data[:2] in (b"P2", b"P3"):
        samples = np.array(re.sub(rb"#[^\r\n]*", b"", data[start:]).split()[: np.prod(shape)], int)
    else:
        samples = np.frombuffer(data, dtype, np.prod(shape), start)
    return samples.reshape(shape).astype(dtype.newbyteorder("="))


def picture_frame(path: Path, file: Any, frame: int, *, indexed: bool = False) -> Array:
    """As grey levels, RGB or RGBA."""
    file.seek(frame)
    head = file_head(path)
    if file.format == "PNG" and head[24] == 16 and head[25] != 0 and frame == 0:
        import imagecodecs  # Pillow would drop the lower 8 bits

        pixels = imagecodecs.png_decode(path.read_bytes())
        pixels = pixels[..., [0, 0, 0, 1]] if pixels.shape[-1] == 2 else pixels
    elif netpbm_header(path, file)[0]:
        pixels = netpbm_samples(path, file)
    elif file.mode in ("1", "L", "RGB", "RGBA", "F") or file.mode[0] == "I" or (indexed and file.mode == "P"):
        pixels = np.array(file)
    else:
        pixels = np.array(file.convert("RGBA" if file.has_transparency_data else "RGB"))
    if pixels.dtype == bool:
        pixels = pixels.view(np.uint8) != 0  # Pillow's true is the byte 255, which upsets numpy
    return upright(pixels, file.getexif().get(EXIF_ORIENTATION, 1), rows=0)


def _pixels(path: Path, layout: Layout, part: Part) -> Array:
    if "I" not in layout.sizes:
        with opened_picture(path) as file:
            return picture_frame(path, file, 0, indexed=part.indexed)
    file = open_once(opened_picture, path)  # a frame is decoded from the one before it
    if "I" in part.planes:
        return picture_frame(path, file, part.planes["I"], indexed=part.indexed)
    frames = [picture_frame(path, file, frame) for frame in range(layout.sizes["I"])]
    if "S" in layout.sizes:  # the frames of a GIF need not be of one mode
        frames = [frame[..., :3] if frame.ndim == 3 else np.dstack([frame] * 3) for frame in frames]
    return np.stack(frames)


READER = Reader(
    suffixes=_SUFFIXES,
    recognises=lambda name, head: head.startswith(_SIGNATURES),
    layout=_layout,
    pixels=_pixels,
)
