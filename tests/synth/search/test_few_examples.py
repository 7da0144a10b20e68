"""What a few examples teach by luck, and the reliefs that are fitted to outlines."""

import numpy as np
from photographs import SHAPE, photographed, spots
from skimage.segmentation import expand_labels, find_boundaries

from primitives.catalogue.kinds import Kind
from synth.learning.growing.walls import fitted_walls
from synth.learning.scoring.beams import charged
from synth.learning.scoring.training import TrainingSet
from synth.search import moves
from synth.search.budget import Budget
from synth.search.candidate import input_of
from synth.search.marks import Instances, Pixels
from synth.search.scene import Scene

IMAGE = input_of(Kind.GREY)


def training(image, marks):
    return TrainingSet([Scene("", {"image": image}, Budget(600), marks)], seed=0)


def luck_of(mask, image=None):
    return training(photographed(50 + 100 * mask) if image is None else image, Pixels(mask, ~mask)).luck


def test_a_limit_on_whole_objects_must_earn_more_where_few_are_marked():
    centres = np.mgrid[40:400:60, 40:500:60].reshape(2, -1).T
    few, many = spots(centres[:2], [12] * 2), spots(centres, [12] * len(centres))
    scaled = moves.BY_SPREAD(IMAGE)
    plain = moves.THRESHOLD(scaled, 1)
    limited = moves.HYSTERESIS(plain, moves.THRESHOLD(scaled, 0.3))
    assert charged(limited, 0.85, luck_of(few)) > charged(plain, 0.8, luck_of(few))
    assert charged(limited, 0.85, luck_of(many)) < charged(plain, 0.8, luck_of(many))
    assert charged(limited, 1, luck_of(few)) < charged(plain, 0.95, luck_of(few))
    assert luck_of(few, image=few) == 0


def test_a_fitted_relief_is_high_on_seams_and_not_on_steeper_edges_within():
    random, seeds = np.random.default_rng(0), np.zeros(SHAPE, np.int32)
    centres = np.mgrid[20:410:32, 20:510:32].reshape(2, -1).T
    centres += random.integers(-7, 8, centres.shape)
    seeds[tuple(centres.T)] = np.arange(1, len(centres) + 1)
    cells, granules = expand_labels(seeds, 99), spots(centres, [5] * len(centres))
    seams = find_boundaries(cells)
    examples = training(photographed(120 - 25 * seams + 80 * granules), Instances(cells, cells == 0))
    reliefs = list(fitted_walls(examples, [cells], IMAGE, [IMAGE], 1))
    assert reliefs
    for relief in reliefs:
        [heights] = examples.values(relief)
        assert np.quantile(heights[seams], 0.2) > np.quantile(heights[find_boundaries(granules)], 0.8)
