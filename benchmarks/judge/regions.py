"""Fitting the general weights by which the regions of a hierarchy are scored."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage as ndi

from dsl.interpreter import Cache, Evaluator
from examples import Source
from primitives.catalogue.kinds import Kind
from primitives.geodesy.labelling import numbered
from primitives.inputs.conversion import as_grey, is_colour
from primitives.objects.attributes import elongation
from synth.judging.agreement import Form
from synth.judging.scorer import VIEW_PIXELS, binned, busiest_box, sampled, zoom_for
from synth.search import moves
from synth.search.candidate import input_of
from synth.search.regions.adapting import USUAL_LIMITS
from synth.search.regions.families import HIERARCHIES
from synth.search.regions.fitting import Sample, fitted, overlaps_with, rewards_of
from synth.search.regions.scores import FRAME, TERMS, Regions

REGULARISATION = 1e-3
CROWDED, ROD = 0.35, 2.2  # the share of outlines beside another object, and the elongation
FEWEST = 3  # objects, to give limits


@dataclass
class Lesson:
    """What one image teaches one family."""

    source: Source
    family: str
    at_first: Sample
    adapted: Sample | None


def is_a_crowd(labels: np.ndarray) -> bool:
    rim = (labels != 0) & (ndi.minimum_filter(labels, 3) != ndi.maximum_filter(labels, 3))
    beside = ndi.maximum_filter(labels, 5) != ndi.minimum_filter(np.where(labels, labels, labels.max()), 5)
    return bool(beside[rim].mean() > CROWDED or np.median(elongation(labels)) > ROD)


def lessons_of(source: Source) -> list[Lesson]:
    """On a view in which the objects are seen well, and in the plane in which they are bright."""
    example = source.example()
    if not (example.by_object and example.truth.any()):
        return []
    zoom = zoom_for(example.truth, Form.OBJECTS)
    box = busiest_box((truth := sampled(example.truth, zoom)) != 0, VIEW_PIXELS[Form.OBJECTS])
    image, truth = binned(example.image, zoom)[box], numbered(np.ascontiguousarray(truth[box]))
    if not truth.any() or truth.min() == truth.max():
        return []
    grey = as_grey(image).astype(np.float32)
    sign = np.sign((ndi.gaussian_filter(grey, 1) - ndi.gaussian_filter(grey, 3))[truth != 0].mean())
    scene = Evaluator({"image": image, "plane": sign * grey}, Cache(2**28))
    picture = input_of(Kind.COLOUR if is_colour(image) else Kind.GREY)
    plane, lessons = moves.BLUR(input_of(Kind.GREY, "plane"), 0.7), []
    for name, family in HIERARCHIES.items():
        if name == "crowds" and not is_a_crowd(truth):
            continue
        regions = Regions(family.on(picture, plane), lambda node: [scene(node)])
        [tree], objects = regions.trees, int(truth.max())
        overlaps = overlaps_with(tree, truth)
        rewards, typical = (
            rewards_of(tree, overlaps, np.ones(truth.shape, bool)),
            regions.best(overlaps - 0.5),
        )
        at_first = Sample(tree.parents, regions.columns(TERMS, USUAL_LIMITS), rewards, objects)
        adapted = None
        if len(typical) >= FEWEST:
            adapted = at_first._replace(columns=regions.columns(TERMS, regions.limits(TERMS, typical)))
            adapted.columns[TERMS.index(FRAME)] = 0  # the limits of size now tell the ground
        lessons.append(Lesson(source, name, at_first, adapted))
    return lessons


def region_rows(lessons: list[Lesson]) -> list[str]:
    start, columns = np.append(np.zeros(len(TERMS)), -3), {}
    for family in HIERARCHIES:
        own = [each for each in lessons if each.family == family]
        columns[f"{family}, at first"] = fitted([each.at_first for each in own], start, REGULARISATION)
        columns[family] = fitted([each.adapted for each in own if each.adapted], start, REGULARISATION)
    rows = zip([*map(str, TERMS), "to begin with"], np.transpose([*columns.values()]), strict=True)
    return ["\t".join(["term", *columns])] + [
        "\t".join([name, *(f"{round(weight, 1) + 0:+.1f}" for weight in weights)]) for name, weights in rows
    ]
