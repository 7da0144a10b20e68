"""The words for some objects, and for a measure of them."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

from synth.language.channels import CELLULAR, NUCLEAR, PUNCTATE, UNSAID
from synth.language.meanings.phrases import PARTICLES, SEVERAL
from synth.language.paraphrase.words import Unsayable, Words, a_term, amount_of, channel_of, ordinal
from synth.rules.dimensions import Dimensions
from synth.rules.vocabulary.spelling import IRREGULAR_PLURALS, plural, plural_noun
from synth.terms import NEGATION, Picture, Term, replaced, term

_KINDS = {NUCLEAR: "nucleus", CELLULAR: "cell", PUNCTATE: "spot"}
_UNCOUNTABLE = ("ink", "background", "noise")
_THIRD_PERSON = {"are": "is", "have": "has", "do": "does"}
_PREPOSITIONS = ("in", "near", "outside", "far", "away", "completely", "surrounded")
_BOUNDS = ("above", "below", "at least", "at most", "exactly", "about")


@dataclass(frozen=True)
class NounPhrase:
    noun: str
    before: tuple[str, ...] = ()  # adjectives
    after: str = ""  # an owner or a channel
    said: tuple[str, ...] = ()  # each begins with a verb in the plural
    is_one: bool = False
    excepted: str = ""

    def words(self, *, one: bool = False) -> str:
        one |= self.is_one
        head, of, rest = self.noun.partition(" of ")
        is_unchanged = one or head in _UNCOUNTABLE or (head.endswith("s") and head not in IRREGULAR_PLURALS)
        noun = (head if is_unchanged else plural_noun(head)) + of + rest
        said = " and ".join(map(_of_one, self.said) if one else self.said)
        whole = " ".join(filter(None, [*self.before, noun, self.after, said and f"that {said}"]))
        return f"{whole}, excluding {self.excepted}" if self.excepted else whole


def _of_one(predicate: str) -> str:
    verb, _, rest = predicate.partition(" ")
    return f"{_THIRD_PERSON.get(verb) or plural(verb)} {rest}"


class Objects:
    """`noun` is what the user called the particles, in the singular."""

    def __init__(self, words: Words, noun: str, dimensions: Dimensions) -> None:
        self._words, self._noun, self._dimensions = words, noun, dimensions

    def measure(self, measure: Hashable) -> tuple[str, Hashable]:
        """Its name, and the objects of which it is taken."""
        measure = a_term(measure)
        levels = {
            "intensity_in": "intensity",
            "peak_in": "peak intensity",
            "total_in": "integrated intensity",
        }
        if measure.head in levels:
            return f"{channel_of(measure.arguments[1])} {levels[measure.head]}", measure.arguments[0]
        if measure.head == "ratio":
            (over, objects), (under, _) = map(self.measure, measure.arguments)
            return f"{over} over {under}", objects
        for name, found in self._words.saying(measure, "measure"):
            return name, found["x"]
        for name, found in self._words.saying(measure, "compartments"):
            return f"{name.removeprefix('ratio of ')} {channel_of(found['y'])} ratio", found["x"]
        raise Unsayable

    def the(self, objects: Hashable) -> str:
        if a_term(objects).head == "either":
            first, second = map(a_term, a_term(objects).arguments)
            if not first.arguments or first.arguments[:1] != second.arguments[:1]:
                return f"{self.the(first)} or {self.the(second)}"
        return f"the {self.phrase(objects).words()}"

    def children(self, children: Hashable, parents: Hashable) -> str:
        if any(self._words.saying(children, "part")):
            children = replaced(children, {parents: PARTICLES})
        return self.phrase(children).words()

    def phrase(self, whole: Hashable) -> NounPhrase:
        whole = a_term(whole)
        match whole.head, whole.arguments:
            case "particles", _:
                return NounPhrase(self._noun)
            case "objects", (Picture(name),):
                return NounPhrase(name, is_one=True)
            case "among", (inner, kind, where):
                objects = replace(self.phrase(inner), noun=_KINDS.get(str(kind), self._noun))
                return objects if where == UNSAID else replace(objects, after=f"in {channel_of(where)}")
            case "expecting", (inner, number):
                objects = self.phrase(inner)
                return replace(objects, before=(amount_of(number), *objects.before), is_one=number == 1)
            case "without", (Term(best, (inner, float(rank))), others) if others == term(
                best, inner, rank - 1
            ):
                objects = self.phrase(term(best, inner, 1))
                return replace(objects, before=(ordinal(rank), *objects.before))
            case "without", (inner, unwanted):
                objects = self.phrase(inner)
                return replace(objects, excepted=self.the(unwanted))
            case "lowest" | "highest", (inner, Term("distance_to", (_, other)), 1.0):
                inner = a_term(inner).arguments[0] if a_term(inner).head == "other_than" else inner
                link = "closest to" if whole.head == "lowest" else "farthest from"
                return replace(self.phrase(inner), after=f"{link} {self.the(other)}", is_one=True)
            case "whole_field", _:
                return NounPhrase("whole image", is_one=True)
            case "signal_in", (where,):
                return NounPhrase(f"{channel_of(where)} area", is_one=True)
            case "grown_from", (cells, seeds):
                objects = self.phrase(cells)
                return replace(objects, after=f"{objects.after} grown from {self.the(seeds)}".strip())
        for name, _ in self._words.saying(whole, "place"):
            return NounPhrase(name.removeprefix("image ") if name == "image border" else name, is_one=True)
        is_picked = any(self._words.saying(whole, "quality", "tone", "relation"))
        for name, _ in () if is_picked else self._words.saying(whole, "noun"):
            return NounPhrase(name, is_one=whole.head in ("accessory", "layer", "wound_in"))
        for name, found in self._words.saying(whole, "part"):
            return NounPhrase(name, after="" if found["x"] == PARTICLES else f"of {self.the(found['x'])}")
        for name, found in self._words.saying(whole, "superlative"):
            objects, number = self.phrase(found["x"]), found["n"]
            how_many = [] if number in (1, SEVERAL) else [amount_of(number)]
            return replace(objects, before=(*how_many, name, *objects.before), is_one=number == 1)
        if whole.head in ("lowest", "highest"):
            return self._ranked(whole)
        inner, said = self._last_said(whole)
        objects = self.phrase(inner)
        is_adjective = said.startswith("are ") and " " not in said.removeprefix("are ")
        if is_adjective and not objects.said:
            return replace(objects, before=(said.removeprefix("are "), *objects.before))
        return replace(objects, said=(*objects.said, said))

    def _ranked(self, whole: Term) -> NounPhrase:
        inner, measure, number = whole.arguments
        if a_term(measure).head == "number_of":
            children = self.children(a_term(measure).arguments[1], inner)
            by = f"{'most' if whole.head == 'highest' else 'fewest'} {children}"
        else:
            by = f"{whole.head} {self.measure(measure)[0]}"
        objects = self.phrase(inner)
        how_many = [] if number in (1, SEVERAL) else [amount_of(number)]
        return replace(
            objects, before=(*how_many, *objects.before), after=f"with the {by}", is_one=number == 1
        )

    def picking(self, some: Hashable, among: Hashable) -> str:
        inner, said = self._last_said(a_term(some))
        return said if inner == among else f"{self.picking(inner, among)} and {said}"

    def _last_said(self, whole: Term) -> tuple[Hashable, str]:
        """The objects that a term picks from, and what it says of those that it picks."""
        if whole.head.startswith(NEGATION):
            inner, said = self._last_said(replace(whole, head=whole.head.removeprefix(NEGATION)))
            return inner, said.replace("are ", "are not ", 1) if said.startswith("are ") else f"do not {said}"
        match whole.head, whole.arguments:
            case "other_than", (picked, _):
                return self._last_said(a_term(picked))
            case "without", (inner, unwanted):
                return inner, f"are not those that {self.picking(unwanted, inner)}"
            case "either", (first, second) if inner := self._last_said(a_term(first))[0]:
                return inner, f"{self.picking(first, inner)} or {self.picking(second, inner)}"
            case "having" | "containing", (inner, children):
                return inner, f"have {self.children(children, inner)}"
            case "positive", (inner, marker):
                return inner, "are positive" + ("" if marker == UNSAID else f" for {channel_of(marker)}")
            case "oriented", (inner, float(angle)) if angle % 90:
                return inner, f"are at {angle:g} degrees"
        for name, found in self._words.saying(whole, "relation"):
            if "y" in found:
                verb = f"are {name}" if name.startswith(_PREPOSITIONS) else name
                return found["x"], f"{verb} {self.the(found['y'])}"
        for name, found in self._words.saying(whole, "quality", "tone"):
            return found["x"], f"are {name}"
        for name, found in self._words.saying(whole, "bound"):
            if name in _BOUNDS and "m" in found:
                return found["x"], self._limited(name, a_term(found["m"]), found["n"])
        raise Unsayable

    def _limited(self, bound: str, measure: Term, limit: Hashable) -> str:
        if measure.head == "number_of":
            parents, children = measure.arguments
            how = {"above": "more than", "below": "fewer than"}.get(bound, bound)
            return f"have {how} {amount_of(limit)} {self.children(children, parents)}"
        if measure.head == "distance_to":
            return f"are {bound} {amount_of(limit, in_pixels=True)} from {self.the(measure.arguments[1])}"
        name = self.measure(measure)[0]
        amount = amount_of(limit, in_pixels=bool(self._dimensions.of(measure).power))
        article, link = "an" if name[0] in "aeiou" else "a", "" if bound in ("above", "below") else "of "
        return f"have {article} {name} {link}{bound} {amount}"
