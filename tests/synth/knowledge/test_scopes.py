"""What a number is of: each object, the whole field, or the same objects in two forms."""

import numpy as np
import pytest

from morphsynth import Image, MorphsynthError, ask, parse

LABELS = np.zeros((90, 150), np.uint16)
LABELS[10:30, 10:30], LABELS[40:70, 50:80], LABELS[20:60, 100:140] = 1, 2, 3
AREAS = np.array([400, 900, 1600])
NOISE = np.random.default_rng(0).integers(0, 6, (2, *LABELS.shape))
GREY = (20 + 150 * (LABELS > 0) + NOISE[0]).astype(np.uint8)
GFP = (30 + 100 * (LABELS == 2) + NOISE[1]).astype(np.uint8)
COLOUR = np.dstack([GREY, GFP, 0 * GREY])
CHANNELS = {"DAPI": GREY, "GFP": GFP}


def numbers(value):
    if isinstance(value, dict):
        return [number for name, column in value.items() if name != "label" for number in np.ravel(column)]
    return [value]


@pytest.mark.parametrize(
    ("question", "summary"),
    [
        ("total gfp intensity per cell", np.sum),
        ("integrated gfp intensity per cell", np.sum),
        ("maximum gfp intensity per cell", np.max),
        ("mean gfp intensity per cell", np.mean),
        ("per cell, total gfp intensity", np.sum),
    ],
)
def test_a_summary_per_object_is_over_its_own_pixels(question, summary):
    wanted = [summary(GFP[label == LABELS]) for label in (1, 2, 3)]
    assert numbers(ask(LABELS, question, {"gfp": GFP}).value) == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("image", "question", "wanted"),
    [
        (LABELS, "total area per cell", AREAS),
        (LABELS, "mean area per cell", [AREAS.mean()]),
        (GREY, "total intensity of the image", [GREY.sum()]),
        (GREY, "minimum and maximum intensity of the whole image", [GREY.min(), GREY.max()]),
        (GREY, "median grey level in this picture", [np.median(GREY)]),
        (GREY, "CV of the intensity of the image", [GREY.std(ddof=1) / GREY.mean()]),
        (GREY, "how bright is the image?", [GREY.mean()]),
        (GREY, "count the cells and give the total intensity of the image", [3, GREY.sum()]),
        (COLOUR, "mean green intensity of the image", [GFP.mean()]),
        (CHANNELS, "average GFP intensity over the entire field", [GFP.mean()]),
        (CHANNELS, "number of nuclei, mean GFP intensity of the whole image", [3, GFP.mean()]),
        (CHANNELS, "nuclei count, and average gfp intensity over the entire field pls", [3, GFP.mean()]),
        (CHANNELS, "average gfp intensity over the entire field, and nuclei count pls", [GFP.mean(), 3]),
        (Image(LABELS, 0.5), "area in pixels and in µm", [*AREAS, *AREAS / 4]),
        (Image(LABELS, 0.5), "total area in µm² and as a fraction", [725, 2900 / LABELS.size]),
        (Image(LABELS, 0.5), "number of cells and total area in pixels and µm²", [3, 2900, 725]),
    ],
)
def test_a_number_is_of_what_the_words_say(image, question, wanted):
    assert numbers(ask(image, question).value) == pytest.approx(list(wanted))


@pytest.mark.parametrize("question", ["wound area in pixels and in percent", "wound area and percent"])
def test_both_forms_are_of_the_wound(question):
    assert "area_fraction(wound_in(" in ask(LABELS > 0, question).reading


@pytest.mark.parametrize("pair", ["red and green", "the red and green channels", "green and the red channel"])
def test_colours_that_are_compared_are_channels(pair):
    wanted = np.corrcoef(GREY.ravel(), GFP.ravel())[0, 1]
    assert ask(COLOUR, f"Pearson correlation between {pair}").value == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("image", "question", "cause"),
    [
        (CHANNELS, "mean intensity of the image", "say which"),
        (CHANNELS, "for each nucleus give area, and the mean GFP intensity of the whole image", "ask for"),
        (GREY, "count the cells brighter than the mean intensity of the image", "image"),
        (COLOUR, "Pearson correlation between the round and the large ones", "Pearson"),
    ],
)
def test_a_measure_that_cannot_be_taken_is_refused(image, question, cause):
    with pytest.raises(MorphsynthError, match=cause):
        ask(image, question)


@pytest.mark.slow
@pytest.mark.parametrize("image", [LABELS, GREY, Image(GREY, 0.5)])
@pytest.mark.parametrize("size", ["0.5 µm", "500 nm"])
def test_a_stated_pixel_size_gives_way_to_a_calibration(image, size):
    question = "mean area of the cells larger than 150 µm², in µm²"
    answer = ask(image, f"{question}; one pixel is {size}")
    pixels = getattr(image, "pixels", image)
    finer = pixels.repeat(2, axis=0).repeat(2, axis=1)
    program, exported = parse(str(answer.program)), {}
    exec(program.to_python(bare=True), exported)
    calibrated = ask(Image(pixels, 0.5), question)
    assert calibrated.value == pytest.approx(1250 / 4, rel=0.1)
    assert [answer.value, program(pixels), exported["run"](pixels)] == pytest.approx([calibrated.value] * 3)
    wanted = calibrated.program(Image(finer, 0.25))
    assert [program(Image(finer, 0.25)), exported["run"](finer, spacing=0.25)] == pytest.approx([wanted] * 2)


def test_a_stated_pixel_size_corrects_the_file_that_is_asked_about():
    answer = ask(Image(LABELS, 353), "total area in µm²; one pixel is 0.5 µm")
    assert answer.value == answer.program(Image(LABELS, 353)) == 725
    assert "another pixel size" in answer.warnings[0]
