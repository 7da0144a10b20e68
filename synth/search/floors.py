"""Giving a program a floor, measured on its own images, so that it finds nothing where there is nothing."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from dsl.core import Apply, Node, in_order
from dsl.interpreter import Evaluator
from dsl.parser import parse_expression
from dsl.printer import COMPARISONS
from dsl.syntax import Binary, Call, Name
from primitives.catalogue.declaration import Role
from primitives.catalogue.kinds import Array, Kind
from primitives.pixels.summaries import mean_level
from primitives.segmentation.floors import inside_and_around, rise_and_grain
from synth.search.candidate import Candidate, literal
from synth.search.statements import Binding, written

LOWEST_FLOOR, HIGHEST_FLOOR = 0.1, 0.4  # as shares of the objects' rise
# As shares of the step between two phases. On a logarithmic scale, less light does not lower that step.
PHASE_FLOOR, LOGARITHMIC_PHASE_FLOOR = 0.5, 0.7
NOISE_RATIO = 6  # a threshold on pure noise gives a rise of 3 or 4 times the grain, and seldom this much
CLEAR_RATIO = 14  # what stands so clear is no noise, however dim it is beside the program's own images
LEAST_FILLING = 0.15  # a region that covers this share of its own images may fill another

FLOOR_REASON = "An automatic level always cuts something, so a blank image needs a floor."

_OBJECTS = (Kind.MASK, Kind.LABELS)
_FLOOR = parse_expression("above_floor(x, plane, contrast=rise, ratio=times)")
_PHASE = parse_expression("distinct_phase(x, plane, contrast=rise, ratio=times, at=level)")
_NEGATIVE, _LUMINANCE = parse_expression("-x"), parse_expression("luminance(x)")


@dataclass(frozen=True)
class _Contrast:
    """Of the objects of one image."""

    rise: float
    grain: float

    @property
    def ratio(self) -> float:
        return self.rise / max(self.grain, abs(self.rise) / 1000, 1e-30)

    @property
    def floor(self) -> float:
        """Midway, on a scale of ratios, between what noise gives and what the objects do."""
        share = (2 / max(self.ratio, 1)) ** 0.5
        return self.rise * min(max(share, LOWEST_FLOOR), HIGHEST_FLOOR)


def floored(
    result: Candidate,
    scenes: Sequence[Evaluator],
    least_filling: float = np.inf,
    marked: Collection[int] = (),
) -> dict[Candidate, Candidate]:
    """What each step of a program becomes once it has a floor; nothing if it needs none or can have none.

    Objects that cover over `least_filling` of an image are a region, which may fill another image.
    `marked` has the places of the images that are known to hold objects.
    """
    objects = _nearest_objects(result)
    if objects is None or _has_fixed_levels(objects.node) or not (planes := _planes_of(objects)):
        return {}
    plane, measured = _clearest(_contrasts(objects, planes, scenes))
    places = [
        place for place, each in enumerate(measured) if place in marked or not _is_noise(each, measured)
    ]
    scenes, measured = [scenes[place] for place in places], [measured[place] for place in places]
    if min((each.rise for each in measured), default=0) <= 0:
        return {}
    # The floor goes before the last selections, so that they also apply to what it leaves.
    while (whole := _selected_from(objects)) is not None:
        _, before = _clearest(_contrasts(whole, [plane], scenes))
        if any(one.rise < 0.7 * other.rise for one, other in zip(before, measured, strict=True)):
            break
        objects, measured = whole, before
    floor = _floor_of_a_phase(objects, plane, scenes, least_filling) or _floor_of_objects(
        objects, plane, measured
    )
    return result.rewritten({objects: floor})


def _nearest_objects(result: Candidate) -> Candidate | None:
    pending = [result]
    for part in pending:
        if part.kind in _OBJECTS:
            return part
        pending += part.operands
    return None


def _floor_of_objects(objects: Candidate, plane: Candidate, measured: list[_Contrast]) -> Candidate:
    bindings = _numbers(min(each.floor for each in measured), measured) | {"x": objects, "plane": plane}
    return written("distinct", _FLOOR, bindings, "none, if they are only noise")


def _floor_of_a_phase(
    region: Candidate, plane: Candidate, scenes: list[Evaluator], least_filling: float
) -> Candidate | None:
    """None unless the region and its ground are two broad phases, each with levels of its own."""
    if region.kind is not Kind.MASK or least_filling > 1:
        return None
    pairs = [scene.all([region.node, plane.node]) for scene in scenes]
    if not any(least_filling <= inside.mean() < 1 and _are_apart(image, inside) for inside, image in pairs):
        return None
    measured = [_Contrast(*rise_and_grain(image, inside, ~inside)) for inside, image in pairs]
    if min(each.rise for each in measured) <= 0:
        return None
    middles = [(mean_level(image, inside) + mean_level(image, ~inside)) / 2 for inside, image in pairs]
    is_logarithmic = any(
        isinstance(node, Apply) and node.name == "log_scale" for node in in_order(plane.node)
    )
    share = LOGARITHMIC_PHASE_FLOOR if is_logarithmic else PHASE_FLOOR
    bindings = _numbers(share * min(each.rise for each in measured), measured)
    bindings |= {"x": region, "plane": plane, "level": _rounded(fmean(middles), 3)}
    return written("distinct", _PHASE, bindings, "none or all, if there is only one phase")


def _are_apart(image: Array, inside: Array) -> bool:
    return bool(np.quantile(image[~inside], 0.9) < np.quantile(image[inside], 0.1))


def _numbers(contrast: float, measured: list[_Contrast]) -> dict[str, Binding]:
    ratio = min(max(min(each.ratio for each in measured) / 2, NOISE_RATIO), CLEAR_RATIO)
    return {"rise": _rounded(contrast, 2), "times": _rounded(ratio, 2)}


def _clearest(contrasts: Mapping[Candidate, list[_Contrast]]) -> tuple[Candidate, list[_Contrast]]:
    """The plane in which the objects stand out most, turned so that they are bright."""
    ratios = {plane: fmean(each.ratio for each in measured) for plane, measured in contrasts.items()}
    plane = max(ratios, key=lambda each: abs(ratios[each]))
    measured = [_Contrast(abs(each.rise), each.grain) for each in contrasts[plane]]
    return (plane if ratios[plane] >= 0 else written(None, _NEGATIVE, {"x": plane})), measured


def _is_noise(contrast: _Contrast, collection: list[_Contrast]) -> bool:
    """An image is a blank control if it is under the floor of the best one, and is not merely dim."""
    best = max(collection, key=lambda each: each.rise)
    is_dim = contrast.ratio > min(max(best.ratio / 8, NOISE_RATIO), CLEAR_RATIO)
    return contrast.rise < best.floor and not is_dim


def _contrasts(
    step: Candidate, planes: list[Candidate], scenes: Sequence[Evaluator]
) -> dict[Candidate, list[_Contrast]]:
    contrasts: dict[Candidate, list[_Contrast]] = {plane: [] for plane in planes}
    for scene in scenes:
        objects, *images = scene.all([step.node, *(plane.node for plane in planes)])
        sides = inside_and_around(objects)
        for plane, image in zip(planes, images, strict=True):
            contrasts[plane].append(_Contrast(*rise_and_grain(image, *sides)))
    return contrasts


def _planes_of(result: Candidate) -> list[Candidate]:
    """The program's own grey images whose levels mean the same from one image to the next."""
    steps = {step.node.key: step for step in reversed(result.parts) if _is_absolute(step.node)}
    greys = [step for step in steps.values() if step.kind is Kind.GREY]
    colours = [step for step in steps.values() if step.kind is Kind.COLOUR]
    return greys or [written(None, _LUMINANCE, {"x": step}) for step in colours[:1]]


def _is_absolute(picture: Node) -> bool:
    """It is neither stretched to its own range nor made of the objects."""

    def is_specimen(node: Node) -> bool:
        return isinstance(node, Apply) and node.name == "filled_in"

    return not any(
        node.kind in _OBJECTS
        or (isinstance(node, Apply) and getattr(node.function, "is_self_scaling", False))
        for node in in_order(picture, done=is_specimen)
    )


def _has_fixed_levels(result: Node) -> bool:
    """A program that only compares grey levels with numbers has those for its floor."""
    for node in in_order(result):
        if not isinstance(node, Apply) or node.kind not in _OBJECTS:
            continue
        greys = [operand for operand in node.operands if operand.kind is Kind.GREY]
        levels = [operand for operand in node.operands if operand.kind is Kind.NUMBER and operand.fixed]
        is_a_cut = node.name in (*COMPARISONS, "threshold", "hysteresis") and bool(levels)
        if greys and not (is_a_cut and all(map(_is_absolute, greys))):
            return False
    return True


def _selected_from(step: Candidate) -> Candidate | None:
    """The operand among whose objects a statement only picks."""
    match step.expression:
        case Call(name, (Name(operand), *_)) if name in ("to_mask", "label") or _only_selects(step.node.work):
            return step.bindings[operand]
        case Binary(Name(operand), "&", Name("field")) | Name(operand) if not step.is_input:
            return step.bindings[operand]
    return None


def _only_selects(node: Node) -> bool:
    return isinstance(node, Apply) and node.role is Role.SELECTION


def _rounded(value: float, figures: int) -> Binding:
    return literal(float(f"{value:.{figures}g}"))
