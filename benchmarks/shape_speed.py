"""Times the operators on shapes and objects beside scikit-image, OpenCV and DIPlib, at one thread.

    python benchmarks/shape_speed.py [WORD]

WORD keeps the rows whose name holds it. DIPlib comes with the `bench` extra. A peer does the same job by its
own conventions, so its pixels may differ. The status is 1 if a row takes over 1.2 times its fastest peer.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MORPHSYNTH_COMPILE="now")

import sys
import time
from collections.abc import Callable
from types import SimpleNamespace

import cv2
import diplib as dip
import numpy as np
import skimage
from scipy import ndimage as ndi

from primitives.catalogue.ranks import catalogue
from primitives.geodesy import labelling
from primitives.objects import run_lengths

SIDE = 1024
ALLOWED = 1.2
Call = Callable[[], object]
ours = SimpleNamespace(**catalogue())


def milliseconds(calls: list[Call]) -> list[float]:
    """The best CPU time of each. They take turns, and none finds an earlier call's work remembered."""
    times: list[list[float]] = [[] for _ in calls]
    for _ in range(15):
        for call, taken in zip(calls, times, strict=True):
            if sum(taken) < 0.3:
                labelling._remembered_labels.cache_clear()
                run_lengths._remembered_runs.cache_clear()
                start = time.process_time()
                call()
                taken.append(time.process_time() - start)
    return [1000 * min(taken) for taken in times]


def rows() -> dict[str, tuple[Call, dict[str, Call]]]:
    field = ndi.gaussian_filter(np.random.default_rng(0).normal(size=(SIDE, SIDE)), 3.6)
    floats = field.astype(np.float32)
    grey = skimage.exposure.rescale_intensity(field, out_range=np.uint8)
    mask = field > np.quantile(field, 0.75)
    pixels, labels = mask.astype(np.uint8), ours.label(mask)
    canvas = np.zeros_like(pixels)
    horse = skimage.transform.resize(~skimage.data.horse(), (SIDE, SIDE), order=0)
    tissue = np.tile(skimage.data.immunohistochemistry(), (2, 2, 1))
    disk, letter = ours.disk(5), ours.golay("L")
    signed = np.choose(letter + 1, [0, -1, 1])
    print(f"{SIDE}×{SIDE} pixels, {ours.count(mask)} objects; milliseconds")

    def measured(feature: str, *properties: str) -> dict[str, Call]:
        return {
            "DIPlib": lambda: dip.MeasurementTool.Measure(dip.Label(mask), grey, [feature]),
            "scikit-image": lambda: skimage.measure.regionprops_table(ours.label(mask), grey, properties),
        }

    def contours(measure: Callable[..., object]) -> dict[str, Call]:
        def call() -> object:
            return [*map(measure, cv2.findContours(pixels, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0])]

        return {"OpenCV": call}

    def skeletons(x: np.ndarray) -> dict[str, Call]:
        return {
            "scikit-image": lambda: skimage.morphology.skeletonize(x),
            "DIPlib": lambda: dip.EuclideanSkeleton(x),
        }

    def percentiles(x: np.ndarray) -> dict[str, Call]:
        return {"DIPlib": lambda: dip.PercentileFilter(x, 20, dip.Kernel(dip.Image(disk)))}

    return {
        "hit_or_miss, L": (
            lambda: ours.hit_or_miss(mask, letter),
            {"OpenCV": lambda: [cv2.morphologyEx(pixels, cv2.MORPH_HITMISS, turn) for turn in signed]},
        ),
        "skeleton, blobs": (lambda: ours.skeleton(mask), skeletons(mask)),
        "skeleton, horse": (lambda: ours.skeleton(horse), skeletons(horse)),
        "convex_hull": (
            lambda: ours.convex_hull(mask),
            contours(lambda line: cv2.fillConvexPoly(canvas, cv2.convexHull(line), 1)),
        ),
        "area": (
            lambda: ours.area(mask),
            measured("Size", "area") | {"OpenCV": lambda: cv2.connectedComponentsWithStats(pixels)},
        ),
        "intensity": (lambda: ours.intensity(mask, grey), measured("Mean", "intensity_mean")),
        "elongation": (lambda: ours.elongation(mask), measured("Inertia", "inertia_tensor_eigvals")),
        "perimeter": (lambda: ours.perimeter(mask), measured("Perimeter", "perimeter_crofton")),
        "roundness": (lambda: ours.roundness(mask), measured("Roundness", "area_filled")),
        "convexity": (lambda: ours.convexity(mask), measured("Solidity", "solidity")),
        "length": (lambda: ours.length(mask), measured("Feret", "feret_diameter_max")),
        "rectangularity": (lambda: ours.rectangularity(mask), contours(cv2.minAreaRect)),
        "width": (
            lambda: ours.width(mask),
            {"OpenCV": lambda: cv2.distanceTransform(pixels, cv2.DIST_L2, cv2.DIST_MASK_PRECISE)},
        ),
        "euler_number": (
            lambda: ours.euler_number(mask),
            {"scikit-image": lambda: skimage.measure.euler_number(mask)},
        ),
        "level, otsu": (
            lambda: ours.level(grey, "otsu"),
            {
                "scikit-image": lambda: skimage.filters.threshold_otsu(grey),
                "OpenCV": lambda: cv2.threshold(grey, 0, 1, cv2.THRESH_OTSU),
            },
        ),
        "level, li, float": (
            lambda: ours.level(floats, "li"),
            {"scikit-image": lambda: skimage.filters.threshold_li(floats)},
        ),
        "local_threshold": (
            lambda: ours.local_threshold(grey, 15),
            {
                "scikit-image": lambda: grey > skimage.filters.threshold_local(grey, 31, "mean"),
                "OpenCV": lambda: cv2.adaptiveThreshold(grey, 1, cv2.ADAPTIVE_THRESH_MEAN_C, 0, 31, 0),
            },
        ),
        "partial_erosion, mask": (
            lambda: ours.partial_erosion(mask, disk, 16),
            {"OpenCV": lambda: cv2.filter2D(pixels, -1, disk.astype(np.float32)) > 64},
        ),
        "partial_erosion, 8-bit": (
            lambda: ours.partial_erosion(grey, disk, 16),
            percentiles(grey) | {"scikit-image": lambda: skimage.filters.rank.percentile(grey, disk, p0=0.2)},
        ),
        "partial_erosion, float": (lambda: ours.partial_erosion(floats, disk, 16), percentiles(floats)),
        "stain": (lambda: ours.stain(tissue, "dab"), {"scikit-image": lambda: skimage.color.rgb2hed(tissue)}),
        "area, labels": (lambda: ours.area(labels), {}),
        "slenderness": (lambda: ours.slenderness(mask), {}),
        "hole_count": (lambda: ours.hole_count(mask), {}),
        "peak": (lambda: ours.peak(mask, grey), {}),
        "contrast": (lambda: ours.contrast(mask, grey), {}),
        "clearance": (lambda: ours.clearance(mask), {}),
        "neighbours": (lambda: ours.neighbours(mask, 20), {}),
        "geodesic_length": (lambda: ours.geodesic_length(mask), {}),
        "propagation": (lambda: ours.propagation(mask), {}),
        "table": (lambda: ours.table(mask, grey), {}),
    }


def main(word: str = "") -> int:
    cv2.setNumThreads(1)
    dip.SetNumberOfThreads(1)
    slow = 0
    for name, (call, peers) in rows().items():
        if word in name:
            call()  # compiles the kernels
            own, *others = milliseconds([call, *peers.values()])
            ratio = own / min(others, default=np.inf)
            listing = ", ".join(f"{peer} {spent:.1f}" for peer, spent in zip(peers, others, strict=True))
            print(f"{name:24}{own:7.1f}" + f"  {ratio:5.2f}×  {listing}" * bool(peers))
            slow += ratio > ALLOWED
    return int(slow > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
