"""What asking, learning and correcting share: the table of moves, the budget, the views and the limits."""

import numpy as np
import pytest
from photographs import SHAPE, particles, photographed
from skimage.measure import label

import morphsynth
from primitives.catalogue.kinds import Kind
from synth.learning.growing.proposals import PARTICLES, finder_on
from synth.probes.limits import best_limits
from synth.search import moves
from synth.search.budget import Budget, BudgetSpent
from synth.search.candidate import input_of
from synth.search.marks import Pixels
from synth.search.scene import Scene
from synth.search.views import view

ROWS, COLUMNS = np.indices(SHAPE)
CENTRES = [(row, column + shift) for row in (70, 210, 350) for column in (80, 240, 400) for shift in (0, 35)]
DISTANCES = np.array([np.hypot(ROWS - row, COLUMNS - column) for row, column in CENTRES])
PAIRS = (DISTANCES.argmin(axis=0) + 1) * (DISTANCES.min(axis=0) < 18)
NEW_SPLIT = moves.move(
    Kind.LABELS,
    "pieces",
    "watershed(-distance(x), erosion(x, disk(r)), within=x)",
    moves.radius(widths=(1,)),
    comment="a new way to split",
)


@pytest.fixture
def only_the_new_split():
    usual = list(moves.SPLITS)
    moves.SPLITS[:] = [NEW_SPLIT]
    yield
    moves.SPLITS[:] = usual


def test_a_new_split_in_the_table_serves_asking_and_learning(only_the_new_split):
    image = photographed(np.where(PAIRS, 200, 50))
    asked = morphsynth.ask(image, "count the particles", budget=1000)
    assert any(
        each.value == 18 and "a new way to split" in str(each.program)
        for each in (asked, *asked.alternatives)
    )
    learnt = morphsynth.learn([PAIRS != 0], [PAIRS], evaluations=300)
    assert learnt.score == 1
    assert "a new way to split" in str(learnt.program)


def test_a_new_split_in_the_table_serves_corrections(only_the_new_split):
    one_pair = (PAIRS == 1) | (PAIRS % 2 == 0) & (PAIRS != 0)
    joined = morphsynth.ask(one_pair, "count the particles")
    corrected = joined.corrected(morphsynth.Corrections(split=[[(60, 97.5), (80, 97.5)]]), budget=1000)
    assert (joined.value, corrected.value) == (9, 10)
    assert "erosion(" in str(corrected.program)


def test_learning_with_a_question_keeps_what_its_noun_suggests():
    smooth = np.abs(COLUMNS - 260) < 80
    noise = np.random.default_rng(0).normal(0, 1, smooth.shape)
    image = (128 + np.where(smooth, 1.5, 25) * noise).clip(0, 255).astype(np.uint8)
    answer = morphsynth.learn([image], [smooth], question="the wound", evaluations=60)
    assert "roughness" in str(answer.program)
    assert answer.score > 0.9


def test_the_budget_interrupts_the_proposals_on_a_reduced_view():
    image = photographed(np.where(particles(1, 20), 200, 50))
    budget = Budget(1000, stop=lambda: bool(search.searches))
    search = finder_on([Scene("image", {"image": image}, budget)], Kind.GREY, budget)
    with budget.until(1), pytest.raises(BudgetSpent):
        search.solve(PARTICLES)
    assert sum(each.evaluations for each in search.searches) < 20


def test_a_portion_of_a_budget_counts_from_its_own_start_and_for_the_whole():
    whole = Budget(1, evaluations=100)
    whole.count(30)
    part = whole.portion(0.2)
    part.count(10)
    assert (part.used, whole.used, part.spent) == (0.5, 0.4, False)
    whole.count(10)
    assert (part.spent, whole.spent) == (True, False)


def test_a_view_reduces_the_marks_with_the_image():
    marks = Pixels(PAIRS != 0, PAIRS == 0)
    scene = Scene("pairs", {"image": 200.0 * marks.wanted}, Budget(1), marks, spacing=(0.5, 0.5))
    [seen] = view([scene], 3, 4000, by_marks=True)
    assert (seen.zoom, seen.origin, seen.spacing) == (3, scene, (1.5, 1.5))
    assert 3600 < seen.size < 4400
    assert ((seen.image > 100) == seen.marks.wanted).mean() > 0.98
    assert label(seen.marks.wanted).max() > 1


def test_the_best_limit_lies_in_the_widest_gap_of_those_that_fit_alike():
    values, worths = np.array([3, 5, 40, 44, 50.0]), np.array([[-1, 0, 0, 1, 1]])
    floor, ceiling = best_limits(values, worths, lambda sums: sums[0])
    assert (floor.low, floor.high, floor.plainest) == (5, 40, 20)
    assert floor.gain == pytest.approx(1, abs=0.01)
    assert ceiling.gain < 0
    assert best_limits(np.ones(5), worths, lambda sums: sums[0]) is None


def test_a_number_turns_by_the_dimension_that_its_place_gives_it():
    level = moves.move(Kind.MASK, "high", "x > k", moves.share(0.5))
    grey, depth = input_of(Kind.GREY), moves.DISTANCE(input_of(Kind.MASK))
    assert [level(x, 0.5).parameters[0].power for x in (grey, depth)] == [0, 1]
