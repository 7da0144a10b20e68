"""The words for a whole question: its steps, its numbers and tables, and what it states of the scale."""

import re
from collections.abc import Hashable, Sequence
from functools import partial

from primitives.errors import listed
from synth.language.meanings.phrases import PARTICLES
from synth.language.paraphrase.objects import Objects
from synth.language.paraphrase.words import Unsayable, Words, a_term, amount_of, channel_of, ordinal, unit_of
from synth.rules.base import RuleBase
from synth.rules.dimensions import PIXELS, Dimensions, size_in
from synth.terms import NEGATION, Picture, Term, apart, parts_named, replaced, subterms, term

_STEPS = ("action", "derive")
_MANNERS = {
    "kept_apart": " without letting them merge",
    "filling_the_image": " until they meet",
    "up_to_the_border": ", even if they touch the border",
}


class Paraphrase:
    """`noun` is what the user called the particles, in the singular."""

    def __init__(self, base: RuleBase, noun: str) -> None:
        self._words = Words(base.words)
        self._objects = Objects(self._words, noun, Dimensions(base))

    def of(self, whole: Term) -> str:
        """Its channels are still as they were named."""
        for scale in parts_named(whole, "scale"):
            sizes: dict[Hashable, Hashable] = {part: size_in(part) for part in parts_named(whole, "sized")}
            question = _unwrapped(a_term(replaced(whole, sizes)), "clear_of")
            return f"{self.of(question)}; {self._scale(*scale.arguments)}"
        for about in parts_named(whole, "of_about"):
            objects, measure, size = about.arguments
            hint = f"they are about {amount_of(size, in_pixels=True)} in {self._objects.measure(measure)[0]}"
            return f"{self.of(a_term(replaced(whole, {about: objects})))}; {hint}"
        for solid in parts_named(whole, "filled"):
            return f"{self.of(a_term(replaced(whole, {solid: solid.arguments[0]})))}, holes included"
        for left in parts_named(whole, "as_left"):
            rest = a_term(replaced(whole, {left: PARTICLES}))
            return f"{self.of(a_term(left.arguments[0]))}, then {self.of(rest)}"
        if whole.head == "applied":
            call, before = whole.arguments[:2]
            return (
                f"apply {call}" if isinstance(before, Picture) else f"{self.of(a_term(before))}, then {call}"
            )
        if whole.head in _MANNERS:
            return f"{self.of(a_term(whole.arguments[0]))}{_MANNERS[whole.head]}"
        own = whole.arguments[2] if whole.head == "updated" else None
        parts = [part for part in subterms(whole) if isinstance(part, Term)]
        for step in (part for part in parts[1:] if self._is_step(part) and part != own):
            return f"{self.of(step)}, then {self.of(a_term(replaced(whole, {step: PARTICLES})))}"
        return self._step(whole) if self._is_step(whole) else self._answer(whole)

    def _scale(self, pixels: Hashable, units: Hashable, unit: Hashable) -> str:
        size = f"{amount_of(units)} {unit_of(str(unit))}"
        if a_term(pixels).head == "stated_pixel":
            return f"the pixel size is {size}"
        if a_term(pixels).head != "size_of_reference":
            return f"the {'image' if a_term(pixels).head == 'image_width' else 'dish'} is {size} across"
        thing, measure = a_term(pixels).arguments
        name = (
            "coin" if a_term(thing).head == "reference_disk" else self._objects.phrase(thing).words(one=True)
        )
        return f"the {name} is {size} in {self._objects.measure(measure)[0]}"

    # Steps

    def _is_step(self, part: Term) -> bool:
        is_a_part = any(self._words.saying(part, "part", "quality")) or part.head.startswith(NEGATION)
        return part.head in ("updated", "cut_at") or (
            any(self._words.saying(part, *_STEPS)) and not is_a_part
        )

    def _step(self, whole: Term) -> str:
        done = whole.arguments[2] if whole.head == "updated" else whole
        if whole.head == "cut_at":
            return "cut {} at {}".format(*map(self._objects.the, whole.arguments))
        for verb, found in self._words.saying(done, *_STEPS):
            if found.keys() <= {"x", "whole", "n"}:
                amount = f" by {amount_of(found['n'], in_pixels=True)}" if "n" in found else ""
                return f"{verb} {self._objects.the(found['x'])}{amount}"
        raise Unsayable

    # Numbers and tables

    def _answer(self, whole: Hashable) -> str:
        whole = a_term(whole)
        for converted in parts_named(whole, "in_units"):
            unit = converted.arguments[1]
            in_unit = "" if unit == PIXELS else f", in {amount_of(unit).removeprefix('1 ')}"
            return f"{self._answer(_unwrapped(whole, 'in_units'))}{in_unit}"
        match whole.head, whole.arguments:
            case "answers", _ if phases := _of_each_phase(apart(whole)):
                return phases
            case "answers", _:
                return listed(map(self._answer, apart(whole)), "and")
            case "count", (objects,):
                return f"the number of {self._objects.phrase(objects).words()}"
            case "per_unit", (number, unit):
                return f"{self._answer(number)} per {amount_of(unit).removeprefix('1 ')}"
            case "whether", (Term("count", (objects,)), comparison, limit):
                bound, _ = next(self._words.saying(term(str(comparison), 0, 0, 0), "bound"))
                bound = bound.replace("above", "more than")
                how_many = "any" if (comparison, limit) == ("at_least", 1) else f"{bound} {amount_of(limit)}"
                return f"are there {how_many} {self._objects.phrase(objects).words()}"
            case "each" | "value", (objects, measures):
                return self._for_each(whole.head, objects, a_term(measures))
            case "percentile", (measure, float(rank)):
                name, objects = self._objects.measure(measure)
                return f"the {ordinal(rank)} percentile of the {name} of {self._objects.the(objects)}"
            case "percentile_by", (measure, rank, _, power):
                weight = "area" if power == 2 else "volume"
                return f"{self._answer(term('percentile', measure, rank))}, by {weight}"
        return self._share(whole) or self._by_its_word(whole)

    def _by_its_word(self, whole: Term) -> str:
        for name, found in self._words.saying(whole, "answer"):
            name = name.removesuffix(" of")
            if found.get("x") == PARTICLES and whole.head != "table":
                return f"the {name}"
            return f"the {name} of {self._objects.the(found['x'])}"
        for name, found in self._words.saying(whole, "statistic"):
            if a_term(found["m"]).head == "number_of":
                parents, children = a_term(found["m"]).arguments
                parent = self._objects.phrase(parents).words(one=True)
                return f"the {name} number of {self._objects.children(children, parents)} per {parent}"
            measure, objects = self._objects.measure(found["m"])
            summary = re.sub("(?<=deviation)$| of$", " of the", name)
            return f"the {summary} {measure} of {self._objects.the(objects)}"
        for name, found in self._words.saying(whole, "pairing"):
            within = "" if found["z"] == "anywhere" else f" in {self._objects.the(found['z'])}"
            pair = f"{channel_of(found['x'])} and {channel_of(found['y'])}"
            return f"the {name.removesuffix(' of')} coefficient of {pair}{within}"
        if whole.head == "ratio":
            return "the ratio of {} to {}".format(*map(self._answer, whole.arguments))
        return self._objects.the(whole)

    def _share(self, whole: Term) -> str:
        share, inner = (
            ("percentage", a_term(whole.arguments[0])) if whole.head == "percent" else ("fraction", whole)
        )
        match inner.head, inner.arguments:
            case "area_fraction", (objects,):
                return f"the {share} of the image covered by {self._objects.the(objects)}"
            case "area_share", (Term("diseased", (Term("blade", (leaves,)),)), other) if leaves == other:
                return f"the {share} of the {self._objects.phrase(leaves).words(one=True)} that is diseased"
            case "area_share", (part, region):
                return f"the {share} of {self._objects.the(region)} covered by {self._objects.the(part)}"
            case "number_share", (some, among):
                return f"the {share} of {self._objects.the(among)} that {self._objects.picking(some, among)}"
            case "fraction", _ if share == "percentage" and not any(self._words.saying(whole, "answer")):
                return f"{self._answer(inner)}, as a percentage"
        return ""

    def _for_each(self, head: str, objects: Hashable, measures: Term) -> str:
        share = a_term(measures.arguments[0]) if measures.head == "percent" else measures
        if share.head == "covered":
            return self._share_of_each(measures.head, *share.arguments)
        one = f"{'each' if head == 'each' else 'the'} {self._objects.phrase(objects).words(one=True)}"
        if measures.head == "number_of":
            return f"the number of {self._objects.children(measures.arguments[1], objects)} in {one}"
        names = (self._objects.measure(each)[0] for each in apart(measures))
        return f"the {listed(names, 'and')} of {one}"

    def _share_of_each(self, head: str, objects: Hashable, part: Hashable) -> str:
        is_diseased = a_term(part).head == "diseased"
        each = self._objects.phrase(a_term(objects).arguments[0] if is_diseased else objects).words(one=True)
        said = "that is diseased" if is_diseased else f"covered by {self._objects.the(part)}"
        return f"the {'percentage' if head == 'percent' else 'fraction'} of each {each} {said}"


def _unwrapped(whole: Term, head: str) -> Term:
    return a_term(replaced(whole, {part: part.arguments[0] for part in parts_named(whole, head)}))


def _of_each_phase(answers: Sequence[Term]) -> str:
    for share, around in (("fraction", lambda each: each), ("percentage", partial(term, "percent"))):
        phases = (term("phase", rank + 1, len(answers)) for rank in range(len(answers)))
        if [around(term("area_fraction", each)) for each in phases] == list(answers):
            return f"the area {share} of each of the {len(answers)} phases"
    return ""
