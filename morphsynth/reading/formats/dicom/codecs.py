"""A plugin that lends pydicom the decoders of imagecodecs, for the compressions that Pillow lacks."""

from functools import cache
from typing import Any

import numpy as np

from morphsynth.reading.stacks import library

_DECODERS = {
    "1.2.840.10008.1.2.4.51": "jpeg8_decode",  # 12 bits
    "1.2.840.10008.1.2.4.57": "jpeg8_decode",  # lossless
    "1.2.840.10008.1.2.4.70": "jpeg8_decode",
    "1.2.840.10008.1.2.4.80": "jpegls_decode",
    "1.2.840.10008.1.2.4.81": "jpegls_decode",
    "1.2.840.10008.1.2.4.201": "jpeg2k_decode",  # high-throughput
    "1.2.840.10008.1.2.4.202": "jpeg2k_decode",
    "1.2.840.10008.1.2.4.203": "jpeg2k_decode",
}


@cache
def pixel_decoders() -> Any:
    """The module `pydicom.pixels`, with this plugin."""
    pixels = library("pydicom.pixels")
    for syntax in _DECODERS:
        pixels.get_decoder(syntax).add_plugin("morphsynth", (__name__, "decoded_frame"))
    return pixels


def is_available(syntax: str) -> bool:
    """pydicom asks this of each plugin."""
    return syntax in _DECODERS


def decoded_frame(data: bytes, runner: Any) -> bytearray:
    import imagecodecs

    decoder = _DECODERS[runner.transfer_syntax]
    if b"\xff\xd9" not in data:  # a JPEG decoder would make up the rest
        raise ValueError("a frame is cut short")
    # Colours stay as they are stored: pydicom converts them by the file's own word.
    as_stored = {"colorspace": "RGB", "outcolorspace": "RGB"}
    options = as_stored if decoder == "jpeg8_decode" and runner.samples_per_pixel == 3 else {}
    values = getattr(imagecodecs, decoder)(data, **options)
    runner.set_option("planar_configuration", 0)
    if runner.photometric_interpretation in ("YBR_ICT", "YBR_RCT"):  # JPEG 2000 undoes these itself
        runner.set_option("photometric_interpretation", "RGB")
    return bytearray(np.ascontiguousarray(values).astype(runner.pixel_dtype).tobytes())
