"""A fixed grey level holds for the same scene in other bits, and a dim well stays on its own scale."""

from itertools import permutations

import numpy as np
import pytest
import tifffile
from scipy import ndimage as ndi
from skimage.segmentation import expand_labels

import morphsynth
from dsl.parser import parse_script
from morphsynth import Image, MorphsynthError
from morphsynth.program import found_program

from isolated import run_exported

SEEDS = np.zeros((128, 128), np.int32)
SEEDS[16::32, 16::32] = np.arange(1, 17).reshape(4, 4)
NUCLEI = expand_labels(SEEDS, 9)
POSITIVE = (NUCLEI > 0) & (NUCLEI <= 4)


def camera(light, offset=1600, gain=16, seed=0):
    """In 16 bits, from photons."""
    rng = np.random.default_rng(seed)
    electrons = rng.poisson(ndi.gaussian_filter(light * 1.0, 0.7)) + rng.normal(0, 2, light.shape)
    return np.clip(offset + gain * electrons, 0, 65535).astype(np.uint16)


def marker(stain=2000, exposure=1, **options):
    return camera(exposure * (100 + 0.05 * stain * (NUCLEI > 0) + stain * POSITIVE), **options)


def dapi(**options):
    return camera(100 + 2500 * (NUCLEI > 0), **options)


def in_bits(pixels, bits, is_stated=False):
    return Image(pixels >> (16 - bits), bits=bits if is_stated else None)


def counting(image, level):
    script = parse_script(f"input image: grey\noutput count(opening(image > {level}, disk(2)))")
    return morphsynth.parse(str(found_program(script, [{"image": image}])))


@pytest.mark.parametrize(("first", "second"), list(permutations([10, 12, 14, 16], 2)))
@pytest.mark.parametrize(("first_stated", "second_stated"), list(np.ndindex(2, 2)))
def test_the_same_scene_in_other_bits(first, second, first_stated, second_stated):
    program = counting(in_bits(marker(), first, first_stated), 20_000 >> (16 - first))
    assert program(in_bits(marker(seed=1), second, second_stated)) == 4


@pytest.mark.parametrize("is_stated", [False, True])
def test_dim_16_bit_data_in_12_bits(is_stated):
    pixels = marker(offset=400, gain=1.5)
    assert pixels.max() < 4096
    assert counting(pixels, 2000)(in_bits(pixels, 12, is_stated)) == 4


@pytest.mark.parametrize("bits", [10, 12, 14, 16])
def test_one_camera_whose_depth_is_stated_only_later(bits):
    program = counting(in_bits(marker(), bits), 20_000 >> (16 - bits))
    assert program(in_bits(marker(seed=1), bits, is_stated=True)) == 4


@pytest.mark.parametrize("converted", [(marker() >> 8).astype(np.uint8), marker() / 65535])
def test_bytes_and_fractions(converted):
    assert counting(in_bits(marker(), 12), 1250)(converted) == 4


@pytest.mark.parametrize("offset", [0, 100, 1600])
@pytest.mark.parametrize(
    "well",
    [{"stain": 0}, {"stain": 120}, {"exposure": 1 / 4}, {"exposure": 1 / 16}, {"exposure": 0}],
    ids=str,
)
def test_a_dim_or_empty_well_is_never_stretched(well, offset):
    script = parse_script("input image: grey\noutput mean_level(image, image > 1)")
    program = found_program(script, [{"image": marker(offset=offset)}])
    control = marker(offset=offset, seed=1, **well)
    assert program(control) == pytest.approx(control[control > 1].mean())


def test_a_brighter_well_is_never_shrunk():
    assert (
        counting(marker(exposure=0.05, offset=100), 1000)(marker(exposure=0.2, offset=100, stain=9000)) == 16
    )


def test_saturation_tells_the_depth_under_another_light():
    saturated = np.minimum(marker(stain=4000, exposure=2).astype(int) >> 4, 4095).astype(np.uint16)
    assert counting(marker(), 30_000)(saturated) == 4


def test_levels_that_fit_no_depth_are_refused_until_it_is_given():
    program, other = counting(marker(), 20_000), marker(offset=0) >> 4
    with pytest.raises(MorphsynthError, match="bits=12"):
        program(other)
    assert program(Image(other, bits=12)) == 4
    assert program(Image(other, bits=16)) == 0


def test_the_channels_of_a_picture_have_one_depth(tmp_path):
    program = morphsynth.ask({"DAPI": dapi(), "GFP": marker()}, "percent of nuclei positive for GFP").program
    cases = [
        (dapi() >> 4, marker() >> 4, 25),
        (dapi() >> 4, marker(stain=0) >> 4, 0),
        (dapi(), marker() >> 4, 0),  # however well the marker alone would fit
    ]
    assert [program({"DAPI": one, "GFP": two}) for one, two, _ in cases] == [case[2] for case in cases]
    jobs = [(program.to_python(), one, {"gfp": two}) for one, two, _ in cases]
    assert run_exported(jobs) == [case[2] for case in cases]


@pytest.mark.parametrize("first", [dapi(), (dapi() >> 8).astype(np.uint8)], ids=["16 bits", "8 bits"])
def test_a_floor_follows_the_depth_and_intensities_stay_raw(first):
    images = [dapi(seed=1) >> 4, dapi(seed=1) // 5, dapi(seed=1), (dapi(seed=1) >> 8).astype(np.uint8)]
    means = morphsynth.ask(first, "mean intensity of the nuclei").program
    assert [means(each) for each in images] == pytest.approx(
        [each[NUCLEI > 0].mean() for each in images], 0.05
    )
    counts = morphsynth.ask(first, "count the nuclei").program
    images.append(camera(np.full(NUCLEI.shape, 100)) >> 4)
    assert [counts(each) for each in images] == [16, 16, 16, 16, 0]
    jobs = [(program.to_python(), each, {}) for program in (means, counts) for each in images[:4]]
    assert run_exported(jobs) == [program(each) for program in (means, counts) for each in images[:4]]


def test_a_floor_of_bytes_still_holds_in_an_empty_well_of_more_bits():
    program = morphsynth.ask((dapi() >> 8).astype(np.uint8), "count the nuclei").program
    empty = camera(np.full(NUCLEI.shape, 100))
    assert program(Image(empty, bits=16)) == 0
    assert run_exported([(program.to_python(bare=bare), empty, {"bits": 16}) for bare in (0, 1)]) == [0, 0]


def test_a_scale_that_is_stated_by_hand_is_never_guessed():
    with pytest.raises(MorphsynthError, match="bits=12"):
        morphsynth.parse("input x: grey up to 255\noutput mean_level(x, x > 0)")(dapi() >> 4)


def test_the_noted_levels_are_part_of_the_text():
    text = "version 2\ninput x: grey up to 65535 (ground 300, noise 20.5, peak 4000)\n\noutput x > 900\n"
    assert str(morphsynth.parse(text)) == text
    for old, new, message in [
        ("noise", "haze", "noted as in"),
        ("version 2", "version 1", "write 'version 2'"),
    ]:
        with pytest.raises(MorphsynthError, match=message):
            morphsynth.parse(text.replace(old, new))


def test_all_tiles_have_one_depth(command):
    script = parse_script("input image: grey\noutput total_area(image > 20000)")
    found_program(script, [{"image": marker()}]).save("p.morph")
    tifffile.imwrite("a.tif", marker() >> 4)
    status, output, _ = command("run", "p.morph", "a.tif", "--tile", "16")
    assert status == 0
    assert str(np.count_nonzero(marker() >> 4 > 20000 * 4095 / 65535)) in output.split()
