"""Units: what must fit before the search, and what the reply says of each number after it."""

from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dsl.core import Apply, in_order
from dsl.source import ScriptError
from dsl.units import length_powers
from primitives.catalogue.kinds import Kind
from primitives.errors import InputError, listed
from primitives.remedies import Message, Remedy
from synth.errors import QuestionError
from synth.language.paraphrase.words import unit_of
from synth.language.question import Question
from synth.rules.base import RuleBase
from synth.rules.dimensions import ROWS, Dimension, Dimensions
from synth.search.derivation import Derivation, Note
from synth.search.universe import Universe
from synth.terms import Size, Term, apart, subterms, title_of, without_negations

_UNITS = {1: "µm", 2: "µm²", 3: "µm³"}
_PIXELS = {1: "pixels", 2: "square pixels"}
_SCALES = {
    "count": "a count",
    "share": "from 0 to 1",
    "number": "without a unit",
    "level": "in the image's own levels",
    "angle": "in degrees",
    "percent": "in percent",
}
_ARITHMETIC = ("in_units", "per_unit", "percent", "fraction", "ratio", "product", "difference")


def suited(question: Question, base: RuleBase, universe: Universe) -> Question:
    """With its units at the powers that these images give its numbers. What cannot fit is refused."""
    fitted = Dimensions(base, len(universe.scenes[0].shape)).fitted
    whole, rival = fitted(question.as_said or question.term), None
    _require_calibration(whole, universe)
    with suppress(QuestionError):
        if other := question.rival:
            rival = replace(other, term=fitted(other.as_said or other.term))
    return replace(question, term=whole, rival=rival)


def _require_calibration(question: Term, universe: Universe) -> None:
    size = next((part for part in subterms(question) if isinstance(part, Size)), None)
    pairs = zip(universe.names, universe.scenes, strict=True)
    if size is not None and (bare := [name for name, scene in pairs if scene.spacing is None]):
        verb = "has" if len(bare) == 1 else "have"
        cause = f"the question is in {size.unit}, and {listed(bare[:3], 'and')} {verb} no calibration"
        known = "add a known size, as in 'the scale bar is 5 µm' or 'the coin is 24 mm across'"
        raise InputError(Message(cause, Remedy("pixel_size", "0.5um"), known, "ask in pixels"))


def unit_notes(question: Term, how: Derivation, universe: Universe, base: RuleBase) -> list[Note]:
    """The definition and the unit of each number of the answer, and the objects that it passes over."""
    dimensions = Dimensions(base, len(universe.scenes[0].shape))
    _require_fitting_program(question, how, dimensions.axes)
    lines = []
    for number in _numbers(question):
        definitions = dict.fromkeys(_definitions(number, how, how, dimensions))
        unit = _unit(dimensions.of(number), dimensions.axes, universe.scenes[0].spacing is not None)
        if unit and number.head != "count":
            of_a_ratio = "the ratio is " if number.head == "ratio" else ""
            lines.append(f"{'; '.join(definitions)} ({of_a_ratio}{unit})")
    return [*map(Note, dict.fromkeys([*lines, *_passed_over(how, universe)]))]


def _require_fitting_program(question: Term, how: Derivation, axes: int) -> None:
    """A number whose dimension was not known before the search has one now."""
    try:
        powers = length_powers(how.result.node, axes)
    except ScriptError as error:
        raise QuestionError(f"I read the question as {question}, but {str(error).splitlines()[0]}") from None
    for goal, met in how.choices.items():
        node = met.result.node.work
        if not (isinstance(goal, Term) and goal.head == "in_units" and isinstance(node, Apply)):
            continue
        if node.kind is not Kind.TABLE and not node.operands[-1].fixed and powers[node.key] != 0:
            raise QuestionError(
                f"{goal.arguments[0]} cannot be given in that unit; lengths are in µm, "
                "areas in µm², volumes in µm³, and counts and shares have no unit"
            )


def _numbers(answer: Hashable) -> Iterator[Term]:
    for each in apart(answer) if isinstance(answer, Term) else ():
        yield from _numbers(each.arguments[-1]) if each.head in ROWS else [each]


def _definitions(number: Term, above: Derivation, whole: Derivation, dimensions: Dimensions) -> Iterator[str]:
    """Of the measures that a number is made of. A rule may have met a summary without its measure."""
    effects = dimensions.base.effects
    met = whole.choices.get(without_negations(number))
    if (effect := effects.get(number.head)) is None:
        return
    if number.head in _ARITHMETIC or effect.gives in effect.parameters:
        for part in number.arguments:
            if isinstance(part, Term) and part.head != "sized" and dimensions.of(part) != Dimension():
                yield from _definitions(part, met or above, whole, dimensions)
        return
    is_qualified = effect.gives in ("level", "length")  # by its channel, or its axis
    name = title_of(number, number.arguments[:1]) if is_qualified else number.head.removesuffix("_of")
    name = name.replace("_", " ")
    chain = list(_handed_on(met or above))
    if any(not note.doubt for each in chain for note in each.notes):
        yield name  # its rule has said how it is taken
    elif met is None and above.rule is not None:
        yield f"{name}: {above.rule.reason[:1].lower()}{above.rule.reason[1:].rstrip('.')}"
    else:
        heads = [each.goal.head for each in chain if isinstance(each.goal, Term)]
        yield f"{name}: {effects[heads[-1] if heads else number.head].description}"


def _handed_on(how: Derivation) -> Iterator[Derivation]:
    """A derivation, and those whose result it only hands on."""
    yield how
    for ground in how.grounds:
        if ground.result is how.result:
            yield from _handed_on(ground)


def _unit(dimension: Dimension, axes: int, is_calibrated: bool) -> str:
    """Empty for what is no number."""
    name, power = dimension.name, dimension.power
    if not power:
        if name.startswith("per "):
            return unit_of(name)
        if name:
            return _SCALES.get(name) or f"in {unit_of(name)}"
        return "" if power is None else "no size"
    pixels = "voxels" if power == axes == 3 else _PIXELS.get(power, f"pixels^{power}")
    if name.startswith("per "):
        return f"in {pixels} {unit_of(name)}"
    if is_calibrated and power in _UNITS:
        return f"in {pixels}; end the question with 'in {_UNITS[power]}' to convert it"
    return f"in {pixels}"


def _passed_over(how: Derivation, universe: Universe) -> Iterator[str]:
    """A summary leaves out the objects whose measure is undefined."""
    for node in in_order(how.result.node):
        if not isinstance(node, Apply) or not node.operands:
            continue
        is_summary = node.kind is Kind.NUMBER or node.name == "histogram"
        if is_summary and node.operands[0].kind is Kind.MEASURES:
            values = universe.pooled(node.operands[0])
            if undefined := np.count_nonzero(~np.isfinite(values)):
                yield f"{undefined} of the {values.size} objects have no such measure, and are passed over"
