"""The hexagonal grid, against definitions that know only where its points lie in the plane."""

import numpy as np
import pytest
from scipy import ndimage as ndi
from scipy.sparse.csgraph import connected_components, dijkstra

from primitives.catalogue.declaration import Law, plain_forms
from primitives.catalogue.kinds import Kind
from primitives.catalogue.ranks import declared_in
from primitives.geodesy.iterators import until_stable
from primitives.geodesy.labelling import label
from primitives.hexagonal.elements import (
    hex_conjugate_hexagon,
    hex_disk,
    hex_dodecagon,
    hex_golay,
    hex_hexagon,
    hex_line,
)
from primitives.hexagonal.geodesy import (
    hex_distance,
    hex_geodesic_dilation,
    hex_geodesic_distance,
    hex_influence_zones,
    hex_label,
    hex_reconstruct,
    hex_regional_maxima,
    hex_skiz,
    hex_watershed,
)
from primitives.hexagonal.lattice import (
    ROW_PITCH,
    from_hexagonal,
    in_the_plane,
    sheared,
    six_steps,
    to_hexagonal,
)
from primitives.hexagonal.measures import (
    hex_area,
    hex_curvature,
    hex_diametral_variation,
    hex_euler_number,
    hex_feret_diameter,
    hex_hole_count,
    hex_perimeter,
)
from primitives.hexagonal.propagation import far_corners, hex_propagation
from primitives.hexagonal.transformations import (
    hex_branch_points,
    hex_dilation,
    hex_end_points,
    hex_skeleton,
    hex_thickening,
    hex_thinning,
)
from primitives.skeletons.contours import each_loop

from arguments import arguments, assert_same, image

HEXAGONAL = {operator.name: operator for operator in declared_in("primitives.hexagonal")}
SEEDS = range(25)
METHODS = ("pixels", "loops")


def points(shape):
    rows, columns = np.indices(shape)
    return columns + rows % 2 / 2 - 1j * ROW_PITCH * rows


def masks(seed, count=1, shape=None):
    random = np.random.default_rng(seed)
    shape = shape or tuple(random.integers(1, 22, 2))
    return [image(Kind.MASK, shape, random) for _ in range(count)]


def neighbours(x, metric="hexagonal"):
    gaps = np.abs(points(x.shape)[x][:, None] - points(x.shape)[x])
    near = np.isclose(gaps, 1)
    if metric == "hexagonal":
        return near * 1.0
    return np.where(near | np.isclose(gaps, np.sqrt(3)) & (near * 1.0 @ near > 0), gaps, 0)


def steps_from(seeds, x):
    lengths = np.full(x.shape, np.inf)
    if (seeds & x).any():
        lengths[x] = dijkstra(neighbours(x), indices=np.flatnonzero(seeds[x]), min_only=True)
    return lengths


def round_thing(radius):
    shape = (int(2.4 * radius) + 9, 2 * radius + 9)
    return np.abs(points(shape) - points(shape)[shape[0] // 2, shape[1] // 2]) <= radius


@pytest.mark.parametrize("name", HEXAGONAL)
def test_the_declarations_hold(name):
    operator = HEXAGONAL[name]
    for seed, shape in enumerate([(14, 17), (15, 9), (12, 12), (1, 1), (1, 7), (7, 1), (2, 2)]):
        given, kinds = arguments(operator, seed, shape)
        given.pop("method", None)
        given |= {key: hex_dodecagon(seed) for key in given if kinds[key] is Kind.ELEMENT}
        given |= {key: hex_golay("LMDCEFI"[seed]) for key in given if kinds[key] is Kind.PATTERN}
        x = next(iter(given))
        if {Kind.MEASURES, Kind.CONDITION} & set(kinds.values()):
            given[x] = label(given[x]) if kinds[x] is Kind.MASK else given[x]  # as many as were drawn for
        found, laws = operator(**given), operator.facts.laws
        with plain_forms():
            assert_same(found, operator(**given))
        assert Law.EXTENSIVE not in laws or (found >= given[x]).all()
        assert Law.ANTI_EXTENSIVE not in laws or (found <= given[x]).all()
        assert Law.IDEMPOTENT not in laws or (operator(**given | {x: found}) == found).all()
        if Law.INCREASING in laws:
            assert (operator(**given | {x: np.maximum(given[x], np.flip(given[x]))}) >= found).all()
        if isinstance(given[x], np.ndarray) and not {Kind.MEASURES, Kind.CONDITION} & set(kinds.values()):
            for flat in (np.zeros_like, np.ones_like):
                assert np.asarray(operator(**given | {x: flat(given[x])})).dtype == np.asarray(found).dtype


@pytest.mark.parametrize("kind", [Kind.MASK, Kind.LABELS, Kind.GREY, Kind.COLOUR])
def test_resampling_in_and_out_loses_nothing(kind):
    for height in range(1, 40):
        x = image(kind, (height, 6), np.random.default_rng(height))
        assert_same(from_hexagonal(to_hexagonal(x)), x)


def test_a_thin_line_stays_whole_on_the_way_out():
    for seed in SEEDS:
        thin = hex_skeleton(to_hexagonal(masks(seed)[0]))
        pieces = hex_label(thin)
        for number in range(1, pieces.max() + 1):
            assert ndi.label(from_hexagonal(pieces == number), np.ones((3, 3)))[1] == 1


def test_a_disk_dilates_by_euclidean_distance():
    for seed in SEEDS:
        [x] = masks(seed)
        gaps = np.abs(points(x.shape)[..., None] - points(x.shape)[x]).min(axis=-1, initial=99)
        assert_same(hex_dilation(x, hex_disk(2.7)), gaps <= 2.7)


def test_the_polygons_are_minkowski_sums():
    dot = np.pad([[True]], 24)
    conjugate = hex_dilation(hex_dilation(dot, hex_conjugate_hexagon(1)), hex_conjugate_hexagon(2))
    assert_same(conjugate, hex_dilation(dot, hex_conjugate_hexagon(3)))
    assert_same(hex_dilation(conjugate, hex_hexagon(6)), hex_dilation(dot, hex_dodecagon(10)))
    assert [hex_hexagon(size).sum() for size in range(4)] == [1, 7, 19, 37]


def test_a_dodecagon_is_rounder_than_a_hexagon():
    def radii(element):
        where = in_the_plane(*(np.argwhere(element) - len(element) // 2).T)
        return np.array([(where * np.exp(1j * turn)).real.max() for turn in np.radians(np.arange(360))]) / 40

    assert 0.98 < radii(hex_dodecagon(40)).min() < radii(hex_dodecagon(40)).max() < 1.05
    assert radii(hex_hexagon(40)).min() == pytest.approx(ROW_PITCH)


@pytest.mark.parametrize("angle", range(0, 180, 15))
def test_a_segment_is_one_thin_piece_of_its_length_and_angle(angle):
    drawn = hex_dilation(np.pad([[True]], 20), hex_line(21, angle))
    assert hex_label(drawn).max() == 1
    assert hex_end_points(drawn).sum() == 2
    assert hex_feret_diameter(drawn, angle + 90) == pytest.approx(20, abs=1.2)
    assert hex_feret_diameter(drawn, angle) <= 1.01


@pytest.mark.parametrize("letter", "LMD")
def test_three_letters_keep_the_topology(letter):
    for seed in SEEDS:
        x = np.pad(masks(seed)[0], 2)
        thin = until_stable(hex_thinning, x, hex_golay(letter))
        assert (hex_label(thin).max(), hex_label(~thin).max()) == (hex_label(x).max(), hex_label(~x).max())


def test_what_the_other_letters_do():
    assert until_stable(hex_thinning, round_thing(6), hex_golay("D")).sum() == 1
    star = hex_dilation(np.pad([[True]], 12), hex_line(13, 0) & (np.arange(13) >= 6))
    star |= hex_dilation(np.pad([[True]], 12), hex_line(13, 60) & (np.arange(13) <= 6))
    star |= hex_dilation(np.pad([[True]], 12), hex_line(13, 120) & (np.arange(13) <= 6)[:, None])
    assert (hex_end_points(star).sum(), np.argwhere(hex_branch_points(star)).tolist()) == (3, [[12, 12]])
    hull = until_stable(hex_thickening, star, hex_golay("C"))
    assert_same(hull, hex_dilation(np.pad([[True]], 12), hex_hexagon(6)))


@pytest.mark.parametrize("method", METHODS)
def test_labels_reconstruction_dilation_and_distances_are_those_of_the_graph(method):
    for seed in range(60):
        x, other = masks(seed, 2)
        seeds = other & (np.random.default_rng(seed).random(x.shape) < [0.05, 1][seed % 2])
        lengths = steps_from(seeds, x)
        assert_same(hex_label(x, method=method)[x], connected_components(neighbours(x))[1] + 1)
        assert_same(hex_reconstruct(seeds, x, method=method), np.isfinite(lengths))
        assert_same(hex_geodesic_dilation(seeds, x, 3, method=method), lengths <= 3)
        assert (hex_geodesic_distance(seeds, x, method=method) == np.nan_to_num(lengths, posinf=0)).all()
        assert x.all() or (hex_distance(x, method=method) == steps_from(~x, np.ones_like(x))).all()
        everywhere = hex_geodesic_dilation(seeds, np.ones_like(x), 4, method=method)
        assert_same(everywhere, hex_dilation(seeds, hex_hexagon(4)))


@pytest.mark.parametrize("method", METHODS)
def test_a_zone_goes_to_the_nearest_label_and_a_tie_to_the_lowest(method):
    for seed in SEEDS:
        [land], random = masks(seed), np.random.default_rng(seed)
        labels = (random.integers(1, 5, land.shape) * (random.random(land.shape) < 0.1)).astype(np.int32)
        lengths = np.array([steps_from(labels == number, land) for number in range(1, 5)])
        wanted = (lengths.argmin(axis=0) + 1) * np.isfinite(lengths.min(axis=0))
        assert (hex_influence_zones(labels, within=land, method=method) == wanted).all()


def test_compiled_loops_equal_the_pixel_algorithms_on_larger_images():
    for seed in SEEDS:
        x, other = masks(seed, 2, (110, 120))
        seeds = other & (np.random.default_rng(seed).random(x.shape) < [0.005, 1][seed % 2])
        for run in (
            lambda method, x=x: hex_label(x, method=method),
            lambda method, x=x: hex_distance(x, method=method),
            lambda method, x=x: hex_euler_number(x, method=method),
            lambda method, x=x, seeds=seeds: hex_reconstruct(seeds, x, method=method),
            lambda method, x=x, seeds=seeds: hex_geodesic_distance(seeds, x, method=method),
            lambda method, x=x, seeds=seeds: hex_influence_zones(seeds, within=x, method=method),
        ):
            assert_same(run("loops"), run("pixels"))


def test_grey_reconstruction_and_maxima_agree_with_their_thresholds():
    for seed in range(8):
        marker, under = np.random.default_rng(seed).integers(0, 5, (2, 12, 13)).astype(np.uint8)
        layers = sum(hex_reconstruct(marker >= level, under >= level) * 1 for level in range(1, 5))
        assert (hex_reconstruct(marker, under) == layers).all()
        assert_same(hex_regional_maxima(under + 1), hex_reconstruct(under, under + 1) == under)


def test_the_watershed_follows_the_crest_and_the_skiz_parts_the_zones():
    crest = np.abs(points((30, 30)) - (14 - 12j)) - 8
    markers = np.zeros((30, 30), np.int32)
    markers[14, 14], markers[0, 0] = 1, 2
    basins = hex_watershed(-np.abs(crest), markers)
    assert (basins[crest < -1] == 1).all()
    assert (basins[crest > 1] == 2).all()
    assert hex_label(~hex_skiz(markers)).max() == 2


def test_the_measures_from_the_codes_equal_those_from_the_pixels():
    for seed in SEEDS:
        [x] = masks(seed)
        labels, framed = hex_label(x), np.pad(x, 2)
        euler = labels.max() - (hex_label(~framed).max() - 1)
        assert [hex_euler_number(x, method=method) for method in METHODS] == [euler] * 2
        pieces = [labels == number for number in range(1, labels.max() + 1)]
        holes = np.array([hex_label(~np.pad(piece, 2)).max() - 1 for piece in pieces])
        exits = np.array([(np.diff(piece * 1, append=0) < 0).sum() for piece in pieces])
        crossings = np.array([6 * piece.sum() - neighbours(piece).sum() for piece in pieces])
        widths = [np.ptp((points(x.shape)[piece] * np.exp(-0.4j)).imag) for piece in pieces]
        np.testing.assert_array_equal(hex_hole_count(x), holes)
        np.testing.assert_allclose(hex_diametral_variation(x, 0), (exits - 1 + holes) * ROW_PITCH, atol=1e-9)
        np.testing.assert_allclose(hex_perimeter(x), crossings * ROW_PITCH * np.pi / 6)
        np.testing.assert_allclose(hex_feret_diameter(x, np.degrees(0.4)), widths, atol=1e-5)


def test_the_measures_of_a_disk():
    x = round_thing(40)
    assert hex_area(x) == pytest.approx(np.pi * 40**2, rel=0.01)
    assert hex_perimeter(x) == pytest.approx(2 * np.pi * 40, rel=0.01)
    bends = hex_curvature(x, 12)
    assert bends[bends != 0].mean() == pytest.approx(np.degrees(12 / 40) * 0.907, rel=0.05)


def test_a_hexagon_bends_by_sixty_degrees_at_its_six_corners():
    bends = hex_curvature(hex_dilation(np.pad([[True]], 14), hex_hexagon(9)), 3)
    assert (bends.max(), (bends == 60).sum(), bends.min()) == (60, 6, 0)


@pytest.mark.parametrize("metric", ["hexagonal", "dodecagonal"])
@pytest.mark.parametrize("holes", [False, True])
def test_the_propagation_function_equals_brute_force(metric, holes):
    for seed in range(40):
        [x] = masks(seed)
        x = x if holes else (hex_label(~np.pad(x, 2)) != 1)
        lengths = np.nan_to_num(dijkstra(neighbours(x, metric)), posinf=0)
        np.testing.assert_allclose(hex_propagation(x, metric)[x], lengths.max(axis=0, initial=0), rtol=1e-6)


def test_a_convex_shape_needs_six_points_at_most():
    slid = sheared(round_thing(30))
    [loop] = each_loop(slid, six_steps(slid))
    assert len(far_corners(*loop, "hexagonal")) == 6
    assert len(far_corners(*loop, "dodecagonal")) < len(loop[1]) / 3
