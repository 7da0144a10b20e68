"""Hierarchies against Higra, against the ordinary measures, and against trying every choice."""

from itertools import combinations

import numpy as np
import pytest
from scipy import ndimage as ndi

import morphsynth
from primitives.geodesy.labelling import count
from primitives.hierarchies import attributes
from primitives.hierarchies.building import max_tree, watershed_tree
from primitives.hierarchies.cuts import best_of, best_regions
from primitives.objects.attributes import elongation, intensity

SHAPES = [(23, 31), (7, 9, 8)]


def relief(shape, seed=0):
    """No two of its edges are equally high."""
    return ndi.gaussian_filter(np.random.default_rng(seed).normal(size=shape), 0.8).astype(np.float32)


def regions_of(tree):
    masks = [tree.smallest == region for region in range(len(tree.parents))]
    for region, parent in enumerate(tree.parents[:-1]):
        masks[parent] |= masks[region]
    return masks


def as_set(masks, least=1):
    return {np.packbits(mask).tobytes() for mask in masks if mask.sum() >= least}


def higras_regions(higra, tree, shape):
    pixels = np.eye(tree.num_leaves(), dtype=np.uint8)
    inner = higra.accumulate_sequential(tree, pixels, higra.Accumulators.max)[tree.num_leaves() :]
    return [each.reshape(shape) != 0 for each in inner]


def grid(higra, shape, connectivity):
    around = higra.mask_2_neighbours(ndi.generate_binary_structure(len(shape), connectivity))
    return higra.get_nd_regular_graph(shape, around)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("by", ["volume", "dynamics"])
@pytest.mark.parametrize("seed", range(3))
def test_a_watershed_tree_has_the_regions_that_higra_finds(shape, by, seed):
    higra, x = pytest.importorskip("higra"), relief(shape, seed)
    graph = grid(higra, shape, 1)
    heights = higra.weight_graph(graph, x, higra.WeightFunction.mean)
    theirs, _ = getattr(higra, f"watershed_hierarchy_by_{by}")(graph, heights)
    wanted = higras_regions(higra, theirs, shape)
    assert as_set(regions_of(watershed_tree(x, by))) == as_set(wanted)
    assert as_set(regions_of(watershed_tree(x, by, 20))) == as_set(wanted, 20)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_max_tree_has_the_regions_that_higra_finds(shape):
    higra, x = pytest.importorskip("higra"), np.random.default_rng(0).integers(0, 6, shape).astype(np.uint8)
    theirs, _ = higra.component_tree_max_tree(grid(higra, shape, len(shape)), x)
    assert as_set(regions_of(max_tree(x))) == as_set(higras_regions(higra, theirs, shape))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("build", [lambda x: max_tree(x, 3), lambda x: watershed_tree(x, "volume", 3)])
def test_a_region_measures_as_the_same_object_does(shape, build):
    tree, image = build(relief(shape)), relief(shape, 1)
    masks = [mask.astype(np.int32) for mask in regions_of(tree)]
    assert attributes.region_area(tree).tolist() == [mask.sum() for mask in masks]
    assert attributes.region_elongation(tree) == pytest.approx([elongation(mask)[0] for mask in masks])
    levels = [intensity(mask, image)[0] for mask in masks]
    assert attributes.region_intensity(tree, image) == pytest.approx(levels, abs=1e-6)

    def along_outline(mask):
        rows = [[np.moveaxis(each, axis, 0) for each in (mask, image)] for axis in range(mask.ndim)]
        return np.concatenate([(x[1:] + x[:-1])[own[1:] != own[:-1]] / 2 for own, x in rows]).mean()

    wanted = [along_outline(mask) for mask in masks[:-1]]
    assert attributes.on_outline(tree, image)[:-1] == pytest.approx(wanted, abs=1e-5)


def test_ovalness_tells_an_ellipse_from_a_pair_and_from_a_rectangle():
    rows, columns = np.indices((120, 200))
    ellipse = np.hypot((rows - 60) / 25, (columns - rows - 40) / 50) < 1
    pair = (np.hypot(rows - 60, columns - 70) <= 30) | (np.hypot(rows - 60, columns - 130) <= 30)
    box = (abs(rows - 60) < 20) & (abs(columns - 100) < 60)
    found = [attributes.ovalness(max_tree(each.astype(np.uint8)))[0] for each in (ellipse, pair, box)]
    assert found == pytest.approx([1, 0.89, 0.95], abs=0.01)


@pytest.mark.parametrize("seed", range(8))
def test_no_other_choice_of_regions_scores_more(seed):
    tree = watershed_tree(relief((9, 10), seed), "volume", 6)
    masks, scores = regions_of(tree)[:-1], np.random.default_rng(seed).normal(size=len(tree.parents))
    useful = np.flatnonzero(scores[:-1] > 0)
    choices = (list(each) for size in range(len(useful) + 1) for each in combinations(useful, size))
    apart = [each for each in choices if np.max(sum(masks[region].astype(int) for region in each)) <= 1]
    assert best_of(tree, scores).tolist() == max(apart, key=lambda each: scores[each].sum())


def test_only_what_lies_within_the_mask_is_in_a_region():
    x, within = relief((30, 40)), relief((30, 40), 1) > 0
    regions = regions_of(watershed_tree(x, "volume", within=within))[:-1]
    assert not any((region & ~within).any() for region in regions)
    pieces, number = ndi.label(within)
    assert as_set(pieces == piece for piece in range(1, number + 1)) <= as_set(regions)


@pytest.mark.parametrize("change", [np.fliplr, np.rot90, np.transpose])
def test_a_flip_or_a_turn_gives_the_same_regions(change):
    x = relief((40, 50))
    turned = regions_of(watershed_tree(change(x), "volume"))
    assert as_set(turned) == as_set(map(change, regions_of(watershed_tree(x, "volume"))))


def test_objects_are_numbered_from_the_top_down():
    tree = watershed_tree(relief((40, 50)), "volume", 10)
    labels = best_regions(tree, np.ones(len(tree.parents)))
    assert list(dict.fromkeys(labels[labels != 0])) == list(range(1, count(labels) + 1))


PROGRAM = """\
version 2
input image: grey

tone    = normalise(gaussian(image, 1), 0.1)
edges   = standardise(slopes(image, 1)) - 0.5 * bulge(tone, 3)
regions = watershed_tree(edges, volume, 10)
objects = best_regions(regions, 20 * ovalness
            + 10 * contrast(tone) - 3 * shortfall(area, 150) - 5 * excess(elongation, 1.3)
            - 20)  # bright and round
output count(objects)
"""


def balls(axes):
    """Three that overlap a little, and a dim one apart."""
    places = np.indices((30,) * (axes - 2) + (60, 90))
    centres = {(20, 20): 200, (20, 39): 180, (37, 29): 220, (35, 70): 90}
    depths = [
        level * np.sqrt(np.maximum(1 - ((places.T - (15, *centre)[-axes:]).T ** 2).sum(axis=0) / 110, 0))
        for centre, level in centres.items()
    ]
    return (np.max(depths, axis=0) + np.random.default_rng(0).uniform(0, 9, places.shape[1:])).astype(
        np.uint8
    )


@pytest.mark.parametrize("axes", [2, 3])
def test_a_program_parts_touching_objects_and_exports(axes):
    program, module = morphsynth.parse(PROGRAM), {}
    exec(program.to_python(), module)
    assert program(balls(axes)) == module["run"](balls(axes)) == 4


def test_a_long_score_is_printed_on_several_lines():
    assert str(morphsynth.parse(PROGRAM)) == PROGRAM
    assert morphsynth.parse(PROGRAM.replace("\n     ", "")) == morphsynth.parse(PROGRAM)


def test_the_limits_of_a_score_follow_the_size_of_a_pixel():
    text = "input image: grey{}\noutput count(best_regions(max_tree(image), 0.1 - excess(area, {})))"
    image = np.kron(np.array([[0, 9, 0, 9, 9, 9, 0]], np.uint8), np.ones((4, 4), np.uint8))
    for stated, limit in (("", "5 um2"), (" at 1 um", "5")):
        program = morphsynth.parse(text.format(stated, limit))
        assert [program(morphsynth.Image(image, (size, size))) for size in (1, 0.5, 0.25)] == [0, 1, 2]
    with pytest.raises(morphsynth.MorphsynthError, match="an area meets a length"):
        morphsynth.parse(text.format("", "5 um"))
