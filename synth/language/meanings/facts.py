"""What the user tells us beside the question: the size of a reference, of a pixel, or of the objects."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any

from primitives.inputs.calibration import MICROMETRES
from synth.language.lattice import Span
from synth.language.meanings.comparisons import Amount
from synth.language.meanings.phrases import (
    LAST_RESULT,
    PARTICLES,
    Misreading,
    Phrase,
    Reading,
    Sort,
    X,
    as_term,
    only,
)
from synth.rules.vocabulary.lexicon import Lexicon
from synth.rules.vocabulary.spelling import as_written, split_words
from synth.terms import Size, Term, filled, parts_named, replaced, subterms, term

_ACROSS = term("diameter", X)
_OF_HOLES = ("holes", "porosity", "inner_diameter")  # filled objects have none
_TONES = ("bright", "dark", "coloured", "among")


@dataclass(frozen=True)
class Fact:
    """It changes the reading of the whole question."""

    change: Callable[[Reading], Reading]


def stated_size(objects: Phrase, *rest: Any) -> Reading:
    amount: Amount = only(Amount, rest)[0]
    words: list[Span] = only(Span, rest)
    bounds = {as_term(word.meaning).head for word in words if word.role == "bound"}
    if bounds - {"around", "exactly"}:
        raise Misreading
    measure = next((as_term(word.meaning) for word in words if word.role in ("dimension", "measure")), None)
    if objects.plural:
        usual = _ACROSS if amount.power in (None, 1) else term("area", X)
        return _size_of_the_objects(objects, measure or usual, amount)
    if amount.power != 1 or (measure and measure.head not in ("diameter", "length", "width", "thickness")):
        raise Misreading
    if objects.base.head == "pixels":
        return stated_pixel_size(amount)
    return Reading(Fact(lambda reading: _calibrated(reading, *_reference(objects, measure), amount)), cost=-1)


def stated_measure(*parts: Any) -> Reading:
    return stated_size(only(Phrase, parts)[0], *(part for part in parts if not isinstance(part, Phrase)))


def stated_pixel_size(*parts: Any) -> Reading:
    if (amount := only(Amount, parts)[0]).power != 1:
        raise Misreading
    pixel = term("stated_pixel", float(f"{amount.value * MICROMETRES[str(amount.unit)]:.12g}"))
    return Reading(Fact(lambda reading: _calibrated(reading, pixel, None, amount)), cost=-1)


def _size_of_the_objects(objects: Phrase, measure: Term, amount: Amount) -> Reading:
    if objects.base not in (PARTICLES, LAST_RESULT) or objects.filters:
        raise Misreading

    def sized(whole: Hashable) -> Term:
        return term("of_about", whole, filled(measure, {"x": whole}), amount.for_measure(measure))

    return Reading(Fact(lambda reading: replace(reading, value=_with_all(reading.value, sized))), cost=-0.5)


def _reference(thing: Phrase, measure: Term | None) -> tuple[Term, Term | None]:
    """Its size in pixels, and what must not be taken for an object."""
    if thing.sort is Sort.SCENERY:
        return term("field_diameter" if "vessel" in thing.traits else "image_width"), None
    if thing.base.head == "accessory" or thing.noun.lower() == "bar":
        found = thing.base if thing.base.head == "accessory" else term("accessory", "bar")
        measure = term("length", X)
    elif thing.is_everything and measure in (None, _ACROSS, term("width", X)):
        found, measure = term("reference_disk"), _ACROSS
    else:
        found = thing.term
    return term("size_of_reference", found, filled(measure or _ACROSS, {"x": found})), found


def _calibrated(reading: Reading, pixels: Hashable, reference: Term | None, amount: Amount) -> Reading:
    """Every size with a unit becomes a multiple of the reference, which each image is to show."""
    if not amount.value > 0:
        raise Misreading(f"'{amount.text}' is no size for a reference; give one above 0")
    whole = reading.value
    if any(as_term(part.arguments[0]).head == "table" for part in parts_named(whole, "in_units")):
        raise Misreading(
            "with a scale from the picture, name the columns, as in 'the area and length of each seed in mm'"
        )
    if reference is not None:
        whole = _with_all(whole, lambda objects: term("clear_of", objects, reference))
    sizes: dict[Hashable, Hashable] = {}
    for size in (part for part in subterms(whole) if isinstance(part, Size)):
        units = amount.value * MICROMETRES[str(amount.unit)] / MICROMETRES[size.unit[:2]]
        scale = term("scale", pixels, float(f"{units:.12g}"), size.unit[:2])
        sizes[size] = term("sized", f"{size.value:g} {size.unit}", size.value, scale, float(size.power))
    if sizes:
        return replace(reading, value=replaced(whole, sizes))
    unused = f"no unit is asked for, so sizes are in pixels; say 'in {amount.unit}' to use the scale"
    return replace(reading, value=whole, assumptions=(*reading.assumptions, unused))


def without_throughout(question: str, lexicon: Lexicon) -> tuple[str, Hashable]:
    """The question less a phrase such as "holes included", and what that means; None if it has none."""
    words = split_words(question)
    forms = [word.form for word in words]

    def has_a_measure(start: int) -> bool:
        return any(sense.role == "measure" for _, sense in lexicon.at(forms, start))

    for start in range(len(forms)):
        for end, sense in lexicon.at(forms, start):
            # One word alone, as "filled" is, must stand before a measure, and be no part of its name.
            is_meant = end > start + 1 or (has_a_measure(end) and not has_a_measure(start))
            if sense.role == "throughout" and is_meant:
                rest = as_written([*words[:start], *words[end:]])
                return rest.replace(",,", ",").strip(" ,"), sense.meaning
    return question, None


def throughout(whole: Term, template: Hashable) -> Hashable:
    changed = _with_all(whole, lambda objects: filled(template, {"x": objects}))
    if changed == whole or any(parts_named(part, "filled") for part in parts_named(changed, *_OF_HOLES)):
        raise Misreading("I cannot include the holes here; ask for the 'filled area' or the 'outer diameter'")
    return changed


def _with_all(whole: Hashable, change: Callable[[Hashable], Term]) -> Hashable:
    """With a change to all the particles, or to all those of a tone, or to all the rings."""

    def is_all(part: Hashable) -> bool:
        match part:
            case Term("having", (objects, Term("holes", _))):
                return is_all(objects)
            case Term(head, (objects, *_)) if head in _TONES:
                return is_all(objects)
        return part == PARTICLES

    if is_all(whole):
        return change(whole)
    if not isinstance(whole, Term) or whole.head in ("marks", "sized"):
        return whole
    return Term(whole.head, tuple(_with_all(part, change) for part in whole.arguments))
