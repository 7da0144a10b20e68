import numpy as np
import pytest
import skimage

import morphsynth
from morphsynth import Image

from isolated import run_exported

# No pixel is white, so the brightest does not tell the scale.
SLIDE = (skimage.data.immunohistochemistry()[:40, :40] * 0.8).astype(np.uint8)
SAVED = {
    "16 bits": Image(SLIDE * np.uint16(257)),
    "14 bits": Image(np.rint(SLIDE * (16383 / 255)).astype(np.uint16)),
    "12 bits": Image(np.rint(SLIDE * (4095 / 255)).astype(np.uint16)),
    "bytes in 16 bits": Image(SLIDE.astype(np.uint16)),
    "0 to 1": Image(SLIDE / 255),
    "0 to 255": Image(SLIDE.astype(np.float32)),
}
OUTPUTS = [
    "stain(x, dab)",
    "colour_distance(x, 120, 80, 50) / 100",
    "hue_share(luminance(x) > 0, x, brown)",
    "colour_excess(x, brown) / (chroma(x) + luminance(x))",
]


@pytest.mark.parametrize("image", SAVED.values(), ids=SAVED)
@pytest.mark.parametrize("output", OUTPUTS)
def test_a_colour_is_the_same_at_any_depth(output, image):
    program = morphsynth.parse(f"input x: colour\noutput {output}")
    np.testing.assert_allclose(program(image), program(SLIDE), atol=0.01)


def test_a_stated_depth_holds_for_a_dark_picture():
    dark, program = SLIDE // 6, morphsynth.parse("input x: colour\noutput stain(x, dab)")
    pixels = np.rint(dark * (4095 / 255)).astype(np.uint16)
    [exported] = run_exported([(program.to_python(bare=True), pixels, {"bits": 12})])
    for found in (program(Image(pixels, bits=12)), exported):
        np.testing.assert_allclose(found, program(dark), atol=0.02)


def test_version_1_takes_the_brightest_pixel_for_white():
    program = morphsynth.parse("version 1\ninput x: colour\noutput stain(x, dab)")
    np.testing.assert_allclose(program(SAVED["16 bits"]), program(SLIDE / SLIDE.max()), atol=1e-4)
