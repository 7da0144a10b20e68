"""Golay's letters, skeletons and their branches, and the propagation function."""

import numpy as np
import pytest
import skimage
from scipy import ndimage as ndi
from scipy import sparse
from shapes import bar, blobs, drawing, patchwork, star, topology

from primitives.catalogue.declaration import plain_forms
from primitives.elementary.elements import disk, round_element
from primitives.elementary.hit_or_miss import golay, hit_or_miss, thickening, thinning
from primitives.errors import InputError
from primitives.geodesy.iterators import until_stable
from primitives.geodesy.labelling import count
from primitives.geodesy.reconstruction import fill_holes
from primitives.objects.attributes import euler_number
from primitives.skeletons import propagation as paths
from primitives.skeletons.balls import ball_skeleton, quench, union_of_balls, unit_ball
from primitives.skeletons.branches import branch_points, end_points, prune, total_length
from primitives.skeletons.homotopic import skeleton, thinning_centres, without_loops
from primitives.skeletons.propagation import (
    antiskeleton,
    centres,
    extremities,
    geodesic_length,
    longest_path,
    propagation,
)

from arguments import assert_same

MASKS = [
    blobs(seed, sigma=sigma, share=share) for seed, sigma in enumerate([0, 1, 2, 4]) for share in (0.4, 0.7)
]
STARS = {"bar": [0, 180], "T": [0, 90, 180], "Y": [0, 120, 240], "cross": [0, 90, 180, 270]}
FORK = drawing("........#..... ........#..... ........#...#. ############.. ..#.........#. .............#")


@pytest.mark.parametrize("letter", "LMD")
def test_the_homotopic_letters_keep_the_topology(letter):
    for x in MASKS:
        thin = until_stable(thinning, x, golay(letter))
        assert thin.sum() < x.sum()
        assert topology(thin) == topology(x)


def test_d_leaves_one_pixel_of_each_piece_without_holes():
    for x in map(fill_holes, MASKS):
        assert thinning_centres(x).sum() == count(x)
    assert np.abs(np.argwhere(thinning_centres(disk(12))) - 12).max() <= 2
    for x in MASKS:
        assert_same(thinning_centres(x), until_stable(thinning, x, golay("D")))


def test_c_thickens_to_the_hull_of_eight_sides():
    cross = star(STARS["cross"], 12, 5, 15)
    rows, columns = np.indices(cross.shape)
    strips = [
        (axis >= axis[cross].min()) & (axis <= axis[cross].max())
        for axis in (rows, columns, rows + columns, rows - columns)
    ]
    assert_same(until_stable(thickening, cross, golay("C")), np.all(strips, axis=0))


def test_e_finds_the_ends_and_f_the_forks():
    assert hit_or_miss(FORK, golay("E")).sum() == 5
    forks = hit_or_miss(FORK, golay("F"))
    assert count(forks) == 3
    assert forks[3, [2, 8, 11]].all()


@pytest.mark.parametrize("letter", "LMDCEFI")
def test_patterns_agree_with_scipy_and_in_a_volume_work_slice_by_slice(letter):
    x, pattern = MASKS[0], golay(letter)
    wanted = np.any([ndi.binary_hit_or_miss(np.pad(x, 1), turn == 1, turn == 0) for turn in pattern], axis=0)
    assert_same(hit_or_miss(x, pattern), wanted[1:-1, 1:-1])
    for step in (hit_or_miss, thinning, thickening):
        with plain_forms():
            slices = np.array([step(mask, pattern) for mask in MASKS[:3]])
        assert_same(step(np.array(MASKS[:3]), pattern), slices)


@pytest.mark.parametrize("x", MASKS)
def test_a_skeleton_keeps_the_topology_and_has_no_pixel_to_spare(x):
    lines = np.pad(skeleton(x), 1)
    assert (lines[1:-1, 1:-1] <= x).all()
    assert topology(lines) == topology(x)
    for row, column in np.argwhere(lines):
        window = lines[row - 1 : row + 2, column - 1 : column + 2]
        without = window.copy()
        without[1, 1] = False
        assert without.sum() < 2 or topology(without) != topology(window)


@pytest.mark.parametrize("thickness", [2, 3, 4, 9, 10])
def test_the_skeleton_of_a_bar_is_one_straight_line_along_its_middle(thickness):
    rows, columns = np.nonzero(skeleton(np.ones((thickness, 40), bool)))
    assert set(rows) <= {thickness // 2} or set(rows) <= {(thickness - 1) // 2}
    assert len(columns) >= 40 - thickness


@pytest.mark.parametrize("scale", [0.5, 1, 3])
@pytest.mark.parametrize("name", STARS)
def test_ends_and_junctions_are_counted_at_any_angle_and_size(name, scale):
    arms = STARS[name]
    for turn in range(0, 90, 13):
        shape = star(arms, 30 * scale, 7 * scale, turn)
        lines = skeleton(shape)
        assert (count(end_points(lines)), count(branch_points(lines))) == (len(arms), len(arms) > 2), turn
        assert count(extremities(shape)) == len(arms), turn


def test_a_slanted_crossing_is_one_junction_when_its_forks_are_merged():
    lines = skeleton(star([0, 60, 180, 240], 60, 12, 10))
    assert [count(branch_points(lines, merge)) for merge in (4, 24)] == [2, 1]


@pytest.mark.parametrize("radius", [1, 2, 5, 30])
def test_a_disk_has_its_centre_for_a_skeleton(radius):
    for marks in (skeleton, centres):
        assert np.argwhere(marks(disk(radius))).tolist() == [[radius, radius]]


def test_labels_that_touch_have_skeletons_of_their_own():
    assert count(skeleton(np.repeat(np.array([[1] * 30, [2] * 30], np.int32), 7, axis=0))) == 2


def test_a_staircase_has_two_ends_and_no_junction():
    stairs = np.eye(9, dtype=bool) | np.eye(9, k=1, dtype=bool)
    assert (end_points(stairs).sum(), branch_points(stairs).sum()) == (2, 0)


def test_pruning_takes_short_branches_whole_and_shortens_no_other():
    assert np.argwhere(FORK & ~prune(FORK, 2.5)).tolist() == [[2, 12], [4, 2]]
    assert_same(prune(FORK, 0), FORK)
    trunk = prune(FORK, 100)
    assert trunk[3, 0] and trunk[5, 13]
    assert_same(trunk, prune(FORK, 3.5))
    assert (end_points(trunk).sum(), branch_points(trunk).sum()) == (2, 0)


@pytest.mark.parametrize("x", MASKS)
def test_pruning_keeps_every_piece_and_loop_and_opening_the_loops_every_piece(x):
    lines = skeleton(x)
    assert topology(prune(lines, 1000)) == topology(x)
    assert topology(without_loops(lines)) == (count(x), 1)
    assert topology(longest_path(lines)) == (count(x), 1)
    assert not branch_points(longest_path(lines)).any()


def test_a_ring_is_opened_by_one_pixel():
    ring = skeleton(disk(20) & ~np.pad(disk(14), 6))
    assert (ring ^ without_loops(ring)).sum() == 1
    assert total_length(ring) == pytest.approx(2 * np.pi * 17.5, rel=0.06)


def test_a_diagonal_step_is_longer():
    assert total_length(np.eye(11, dtype=bool)) == pytest.approx(10 * 2**0.5 + 1)


@pytest.mark.parametrize("ball", ["square", "diamond"])
def test_the_maximal_balls_follow_lantuejouls_formula_and_rebuild_the_objects(ball):
    for x in [*MASKS[3:], blobs(0, (12, 14, 16), share=0.7)]:
        unit, eroded, residues = unit_ball(ball, x.ndim), x, np.zeros(x.shape, bool)
        while eroded.any():
            residues |= eroded & ~ndi.binary_opening(eroded, unit)
            eroded = ndi.binary_erosion(eroded, unit)
        assert_same(ball_skeleton(x, ball), residues)
        assert_same(union_of_balls(quench(x, ball), ball), x)


def test_propagation_against_all_pairs_of_pixels():
    def eccentricity(x):
        costs = sparse.csgraph.dijkstra(paths.path_graph(paths.framed_pieces(x)))
        return np.where(np.isfinite(costs), costs, 0).max(axis=0) / paths.PIXEL_COST

    solid = fill_holes(blobs(3, sigma=2, share=0.4))
    tree = without_loops(skeleton(solid))
    np.testing.assert_allclose(propagation(tree)[tree], eccentricity(tree), rtol=1e-6)
    shares = (propagation(solid)[solid] + 1) / (eccentricity(solid) + 1)
    assert 0.95 < shares.min() <= shares.max() < 1 + 1e-6


@pytest.mark.parametrize("turn", [0, 10, 25, 45, 80])
def test_a_bar_is_as_long_at_any_angle_and_is_cut_in_the_middle(turn):
    shape = bar(90, 7, turn)
    assert 89 < geodesic_length(shape)[0] < 1.031 * np.hypot(90, 7) + 1
    assert np.abs(np.argwhere(centres(shape)) - ndi.center_of_mass(shape)).max() < 2
    halves = np.bincount(skimage.measure.label(shape & ~antiskeleton(shape)).ravel())[1:]
    assert halves == pytest.approx([shape.sum() / 2] * 2, rel=0.08)


def test_an_arc_is_measured_along_its_bend_and_centred_on_itself():
    arc = (disk(40) & ~np.pad(disk(36), 4))[:41]
    assert geodesic_length(arc)[0] == pytest.approx(np.pi * 37, rel=0.04)
    assert count(extremities(arc)) == 2
    [(row, column)] = np.argwhere(centres(arc))
    assert row < 4 and abs(column - 40) <= 1


def test_paths_stay_in_their_own_label():
    assert geodesic_length(np.array([[1] * 5 + [2] * 3], np.int32)).tolist() == [5, 3]


def test_a_tripod_in_a_volume():
    axes = np.zeros((30, 30, 30), bool)
    axes[4:26, 4, 4] = axes[4, 4:26, 4] = axes[4, 4, 4:26] = True
    tripod = ndi.binary_dilation(axes, round_element(2, 3))
    lines = prune(skeleton(tripod), 5)
    assert (count(end_points(lines)), count(branch_points(lines)), count(extremities(tripod))) == (3, 1, 3)
    assert (total_length(axes), centres(tripod).sum(), count(longest_path(tripod))) == (64.5, 1, 1)
    with pytest.raises(InputError, match="flat images"):
        without_loops(lines)


@pytest.mark.parametrize("x", [np.ones((2, 2, 2), bool), np.ones((4, 4, 12), bool), blobs(1, (12, 14, 16))])
def test_a_volume_loses_no_piece_to_its_skeleton(x):
    assert (count(skeleton(x)), euler_number(skeleton(x))) == (count(x), euler_number(x))


@pytest.mark.parametrize("operator", [skeleton, thinning_centres, without_loops, propagation, longest_path])
def test_the_kernels_for_large_images_equal_the_plain_forms(operator):
    cases = [*MASKS, MASKS[3].T, np.ones((1, 9), bool), np.ones((20, 31), bool)]
    for x in cases + [patchwork(0), patchwork(1, (8, 9, 10))] * (operator is propagation):
        fast = operator(x)
        with plain_forms():
            assert_same(fast, operator(x))


def test_pruning_by_golays_e_opens_no_loop():
    """Each corner of a diamond has its two neighbours on one side, as an end might."""
    diamond = np.abs(np.mgrid[-6:7, -6:7]).sum(axis=0) == 5
    assert not hit_or_miss(diamond, golay("E")).any()
