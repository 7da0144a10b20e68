"""The heavy operators beside scikit-image, OpenCV, DIPlib and Higra, and how their cost grows.

Everything runs on one thread and is timed in CPU time. DIPlib comes with the `bench` extra.
"""

import argparse
import os
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"  # read when numpy is imported
os.environ["MORPHSYNTH_COMPILE"] = "now"

import cv2
import diplib as dip
import higra
import numpy as np
import skimage
from scipy import ndimage as ndi

from primitives.elementary.dilations import dilation, erosion
from primitives.elementary.elements import ball, disk, line, square
from primitives.elementary.non_flat import dome, paraboloid
from primitives.elementary.openings import opening
from primitives.filters.directional import path_opening
from primitives.filters.max_tree import area_opening
from primitives.filters.smoothing import gaussian, median
from primitives.geodesy import labelling
from primitives.geodesy.distances import distance, geodesic_distance, weighted_distance
from primitives.geodesy.extrema import h_maxima, regional_maxima
from primitives.geodesy.labelling import label
from primitives.geodesy.reconstruction import fill_holes, reconstruct
from primitives.geodesy.zones import grow
from primitives.hierarchies.building import max_tree, watershed_tree
from primitives.segmentation.watershed import watershed

Work = Callable[[], object]
LEVEL_WITH_PEERS, TWICE_AS_FAST = 1.2, 0.5
MOST_TIME, MOST_MEMORY = 13, 11  # for ten times the pixels
PEERS = ("scikit-image", "OpenCV", "DIPlib", "Higra")


@dataclass
class Race:
    """A peer is left out where it lacks the operator, or where it would take many seconds."""

    name: str
    ours: Work
    scikit_image: Work | None = None
    opencv: Work | None = None
    diplib: Work | None = None
    higra: Work | None = None
    limit: float = field(default=LEVEL_WITH_PEERS, kw_only=True)


def best_times(works: list[Work], patience: float = 0.3) -> list[float]:
    """The best time of each in ms. They take turns, so that a busy moment weighs on all alike."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(15):
        for work, taken in zip(works, times, strict=True):
            if sum(taken) < patience or (len(taken) < 3 and min(taken) < 2 * patience):
                start = time.process_time()
                work()
                taken.append(time.process_time() - start)
    return [1000 * min(taken) for taken in times]


def repeat(work: Work, times: int) -> None:
    for _ in range(times):
        work()


def peak_memory(work: Work) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def photograph(side: int) -> np.ndarray:
    """Coins in floating point from 0 to 255, with the noise that enlarging took out of them."""
    coins = skimage.transform.resize(skimage.data.coins(), (side, side), preserve_range=True)
    return np.clip(coins + np.random.default_rng(0).normal(0, 4, coins.shape), 0, 255).astype(np.float32)


def element_races(grey: np.ndarray, real: np.ndarray) -> Iterator[Race]:
    def flat(name: str, x: np.ndarray, element: np.ndarray, own: dip.SE, slow: bool = False) -> Race:
        return Race(
            f"opening, {name}, {x.dtype}",
            lambda: opening(x, element),
            None if slow else lambda: skimage.morphology.opening(x, element),
            lambda: cv2.morphologyEx(x, cv2.MORPH_OPEN, element.view(np.uint8)),
            lambda: dip.Opening(x, own),
        )

    yield flat("disk 10", grey, disk(10), dip.SE(21, "elliptic"))
    yield flat("disk 50", grey, disk(50), dip.SE(101, "elliptic"), slow=True)
    yield flat("disk 50", real, disk(50), dip.SE(101, "elliptic"), slow=True)
    for side in (7, 61, 401):
        yield flat(f"square {side}", real, square(side), dip.SE(side, "rectangular"))
    yield flat("square 61", grey, square(61), dip.SE(61, "rectangular"))
    yield flat("line 201 at 30°", grey, line(201, 30), dip.SE([175, -101], "fast line"), slow=True)
    volume, sphere = grey.ravel()[: 100**3].reshape(100, 100, 100), ball(5)
    yield Race(
        "erosion, ball 5, 100³",
        lambda: erosion(volume, sphere),
        lambda: skimage.morphology.erosion(volume, sphere),
        diplib=lambda: dip.Erosion(volume, dip.SE(11, "elliptic")),
    )
    cap, bowl = dome(10, 10), paraboloid(50, 255)
    yield Race(
        "erosion, dome 10",
        lambda: erosion(real, cap),
        lambda: skimage.restoration.rolling_ball(real, radius=10),
        diplib=lambda: dip.Erosion(real, dip.SE(dip.Image(cap))),
    )
    large = dome(50, 50)
    yield Race(
        "erosion, dome 50",
        lambda: erosion(real, large),
        diplib=lambda: dip.Erosion(real, dip.SE(dip.Image(large))),
    )
    yield Race(
        "dilation, paraboloid 50",
        lambda: dilation(real, bowl),
        diplib=lambda: dip.Dilation(real, dip.SE(50 / 255**0.5, "parabolic")),
    )


def connected_races(x: np.ndarray, markers: np.ndarray, with_slowest: bool) -> Iterator[Race]:
    seed, relief = x - np.minimum(x, x.max() // 8), ndi.morphological_gradient(x, 3)
    unsigned = markers.astype(np.uint32)
    yield Race(
        f"reconstruction, {x.dtype}",
        lambda: reconstruct(seed, x),
        lambda: skimage.morphology.reconstruction(seed, x),
        diplib=lambda: dip.MorphologicalReconstruction(seed, x, 2),
        limit=TWICE_AS_FAST,
    )
    yield Race(
        f"watershed, {x.dtype}",
        lambda: watershed(relief, markers),
        lambda: skimage.segmentation.watershed(relief, markers),
        diplib=lambda: dip.SeededWatershed(relief, unsigned, maxDepth=-1, flags={"labels", "no gaps"}),
        limit=TWICE_AS_FAST,
    )
    yield Race(
        f"area opening, {x.dtype}",
        lambda: area_opening(x, 200),
        (lambda: skimage.morphology.area_opening(x, 200, 2)) if with_slowest else None,
        diplib=lambda: dip.AreaOpening(x, filterSize=200, connectivity=2),
        limit=TWICE_AS_FAST,
    )


def mask_races(mask: np.ndarray, markers: np.ndarray, real: np.ndarray) -> Iterator[Race]:
    pixels, seeds, ground = mask.view(np.uint8), markers != 0, ~mask
    yield Race(
        "labelling",
        lambda: label(mask),
        lambda: ndi.label(mask, np.ones((3, 3))),
        lambda: cv2.connectedComponents(pixels),
        lambda: dip.Label(mask, 2),
    )
    yield Race(
        "exact distance",
        lambda: distance(mask),
        lambda: ndi.distance_transform_edt(mask),
        lambda: cv2.distanceTransform(pixels, cv2.DIST_L2, cv2.DIST_MASK_PRECISE),
        lambda: dip.EuclideanDistanceTransform(mask, "object"),
    )
    yield Race(
        "reconstruction, mask",
        lambda: reconstruct(seeds, fresh(mask)),
        lambda: ndi.binary_propagation(seeds, np.ones((3, 3)), mask),
        diplib=lambda: dip.BinaryPropagation(seeds, mask, 2),
    )
    yield Race(
        "hole filling, mask",
        lambda: fill_holes(mask),
        lambda: ndi.binary_fill_holes(mask),
        diplib=lambda: dip.FillHoles(mask),
    )
    yield Race(
        "growing labels", lambda: grow(markers, 20), lambda: skimage.segmentation.expand_labels(markers, 20)
    )
    yield Race(
        "geodesic distance",
        lambda: geodesic_distance(seeds, ground),
        lambda: skimage.graph.MCP_Geometric(np.where(ground, 1, np.inf)).find_costs(np.argwhere(seeds)),
        diplib=lambda: dip.GeodesicDistanceTransform(~seeds, ground),
    )
    yield Race(
        "weighted distance",
        lambda: weighted_distance(seeds, real),
        lambda: skimage.graph.MCP_Geometric(real).find_costs(np.argwhere(seeds)),
        diplib=lambda: dip.GreyWeightedDistanceTransform(real, ~seeds, mode="chamfer"),
    )


def fresh(x: np.ndarray) -> np.ndarray:
    """The image, once the labels that earlier calls left behind have been forgotten."""
    labelling._remembered_labels.cache_clear()
    return x


def grey_races(grey: np.ndarray, real: np.ndarray) -> Iterator[Race]:
    box, round_ = square(9), disk(5)
    yield Race(
        "regional maxima",
        lambda: regional_maxima(fresh(grey)),
        lambda: skimage.morphology.local_maxima(grey),
        diplib=lambda: dip.Maxima(grey, 2),
    )
    yield Race(
        "h-maxima",
        lambda: h_maxima(fresh(grey), 20),
        lambda: skimage.morphology.h_maxima(grey, 20),
        diplib=lambda: dip.Maxima(dip.HMaxima(grey, 19, 2), 2),
    )
    yield Race(
        "path opening 40", lambda: path_opening(grey, 40), diplib=lambda: dip.PathOpening(grey, length=40)
    )
    yield Race(
        "median, square 9",
        lambda: median(grey, box),
        lambda: skimage.filters.rank.median(grey, box),
        lambda: cv2.medianBlur(grey, 9),
        lambda: dip.MedianFilter(grey, dip.Kernel(9, "rectangular")),
    )
    yield Race(
        "median, disk 5",
        lambda: median(grey, round_),
        lambda: skimage.filters.rank.median(grey, round_),
        diplib=lambda: dip.MedianFilter(grey, dip.Kernel(11, "elliptic")),
    )
    for sigma in (2, 30):
        yield Race(
            f"Gaussian, sigma {sigma}",
            lambda sigma=sigma: gaussian(real, sigma),
            lambda sigma=sigma: ndi.gaussian_filter(real, sigma),
            lambda sigma=sigma: cv2.GaussianBlur(real, (0, 0), sigma),
            lambda sigma=sigma: dip.Gauss(real, [sigma], truncation=4),
        )


def hierarchy_races(grey: np.ndarray, real: np.ndarray) -> Iterator[Race]:
    """Higra's graphs are made beforehand."""
    four, eight = higra.get_4_adjacency_graph(grey.shape), higra.get_8_adjacency_graph(grey.shape)

    def theirs(by: str) -> object:
        heights = higra.weight_graph(four, real, higra.WeightFunction.mean)
        return getattr(higra, f"watershed_hierarchy_by_{by}")(four, heights)

    for by in ("volume", "dynamics"):
        yield Race(f"watershed tree, {by}", partial(watershed_tree, real, by), higra=partial(theirs, by))
    yield Race(
        "max-tree", partial(max_tree, grey, 0, 255), higra=partial(higra.component_tree_max_tree, eight, grey)
    )


def races(side: int = 1024) -> Iterator[Race]:
    real = photograph(side)
    grey, mask = real.astype(np.uint8), ndi.gaussian_filter(real, 1) > 110
    markers = np.zeros(grey.shape, np.int32)
    spots = markers[20::40, 20::40]
    spots[:] = np.arange(1, spots.size + 1).reshape(spots.shape)
    yield from element_races(grey, real)
    for x in (grey, (real * 256).astype(np.uint16), real):
        yield from connected_races(x, markers, with_slowest=x is grey)
    yield from mask_races(mask, markers, real)
    yield from grey_races(grey, real)
    yield from hierarchy_races(grey, real)


def spiral(side: int) -> np.ndarray:
    """A corridor one pixel wide, which winds from a corner to the centre."""
    corridor = np.zeros((side, side), bool)
    for near in range(0, side // 2, 2):
        far = side - 1 - near
        corridor[near, max(near - 2, 0) : far + 1] = corridor[near : far + 1, far] = True
        corridor[far, near : far + 1] = corridor[near + 2 : far + 1, near] = True
    return corridor


def growing_works(shape: np.ndarray) -> dict[str, Work]:
    """Each starts from the top left corner, and so must travel the whole of a spiral."""
    grey, corner = shape * np.uint8(200), np.zeros(shape.shape, bool)
    corner[0, 0] = True
    seed, marker = corner * np.uint8(255), corner.astype(np.int32)
    valley, depth, element = ~grey, shape & ~corner, disk(10)
    return {
        "opening, disk 10": lambda: opening(grey, element),
        "reconstruction": lambda: reconstruct(seed, grey),
        "watershed": lambda: watershed(valley, marker),
        "area opening": lambda: area_opening(grey, 200),
        "labelling": lambda: label(shape),
        "exact distance": lambda: distance(depth),
        "geodesic distance": lambda: geodesic_distance(corner, shape),
    }


def growing_trees(side: int) -> dict[str, Work]:
    """The photograph is repeated, so that there are as many regions to a pixel."""
    real = np.pad(photograph(1000), (0, side - 1000), "symmetric")
    return {
        "watershed tree": lambda: watershed_tree(real, "volume", 12),
        "max-tree": lambda: max_tree(real, 12),
    }


def mark(passed: bool) -> str:
    return "pass" if passed else "FAIL"


def compare_with_peers(only: str) -> Iterator[bool]:
    print(f"| operator, ms at 1024×1024 | ours | {' | '.join(PEERS)} | ratio | at most | |\n{'|---' * 9}|")
    for race in races():
        if only in race.name:
            peers = dict(zip(PEERS, (race.scikit_image, race.opencv, race.diplib, race.higra), strict=True))
            present = {name: work for name, work in peers.items() if work}
            race.ours()  # compiles, or loads from the cache
            ours, *theirs = best_times([race.ours, *present.values()])
            shown = {name: f"{taken:.1f}" for name, taken in zip(present, theirs, strict=True)}
            ratio = ours / min(theirs)
            cells = [race.name, f"{ours:.1f}", *(shown.get(name, "") for name in PEERS), f"{ratio:.2f}"]
            print(f"| {' | '.join(cells)} | {race.limit} | {mark(ratio <= race.limit)} |", flush=True)
            yield ratio <= race.limit


def compare_sizes(only: str) -> Iterator[bool]:
    print(f"\n| operator | image | ms at 1 MP | ms at 10 MP | time, at most ×{MOST_TIME} | ", end="")
    print(f"memory, at most ×{MOST_MEMORY} | |\n{'|---' * 7}|")
    scenes = {
        "spiral": lambda side: growing_works(spiral(side)),
        "flat": lambda side: growing_works(np.ones((side, side), bool)),
        "coins": growing_trees,
    }
    for scene, works in scenes.items():
        small, large = works(1000), works(3162)
        for name in small:
            if only in name:
                small[name]()
                # Ten runs in a row last as long as the large one, and so meet as much disturbance.
                ten, long = best_times([partial(repeat, small[name], 10), large[name]], patience=1)
                short = ten / 10
                slower, larger = long / short, peak_memory(large[name]) / peak_memory(small[name])
                passed = slower <= MOST_TIME and larger <= MOST_MEMORY
                cells = [name, scene, f"{short:.1f}", f"{long:.1f}", f"×{slower:.1f}", f"×{larger:.1f}"]
                print(f"| {' | '.join(cells)} | {mark(passed)} |", flush=True)
                yield passed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="time only the operators whose name holds this text")
    only = parser.parse_args().only
    cv2.setNumThreads(1)
    dip.SetNumberOfThreads(1)
    results = [*compare_with_peers(only), *compare_sizes(only)]
    print(f"\n{sum(results)} of {len(results)} targets met")
    sys.exit(not all(results))


if __name__ == "__main__":
    main()
