"""Which channel each noun and each marker of a question means.

While a question is read, `among(particles, KIND, CHANNEL)` stands for nuclei, cells or spots, and
`channel(NAME, COLOUR)` for what the user called a channel. `Channels.resolved` puts the image's own in their
places. The channel of the nuclei, or else of the first objects named, becomes the main image.
"""

import re
from collections.abc import Hashable, Sequence
from typing import cast

from primitives.inputs.channels import channels_listed
from primitives.remedies import Message, Remedy
from synth.errors import QuestionError, UnsaidChannel
from synth.rules.vocabulary.lexicon import Lexicon, Sense
from synth.rules.vocabulary.spelling import split_words, word_set
from synth.terms import MAIN_INPUT, Picture, Term, heads_in, input_name, parts_named, replaced, subterms, term

KINDS = NUCLEAR, CELLULAR, PUNCTATE = "nuclear", "cellular", "punctate"  # traits of nouns
NO_COLOUR = "none"
UNSAID = term("unsaid")
WHOLE_FIELD = term("whole_field")
_PARTICLES = term("particles")
LEVELS = "levels"  # of a channel that has an image of its own
IN_A_CHANNEL = {
    "brightness": "intensity_in",
    "peak_brightness": "peak_in",
    "total_brightness": "total_in",
    "brightness_summary": "summary_in",
}
_MARKERS = ("first marker", "second marker")  # of "double positive"
# A question of no more than these needs no outline of a cell.
_COUNTING = word_set(
    "count percent number_share per_unit whether answers ratio number_of each mean "
    "positive not_positive coloured among particles unsaid channel"
)
_NOUNS = {NUCLEAR: "nuclei", CELLULAR: "cells", PUNCTATE: "spots", "any": "objects", "marker": "marker"}


def channel(name: str | float, colour: str) -> Term:
    return term("channel", name, colour)


def among(objects: Term, kind: str, where: Term | None) -> Term:
    return term("among", objects, kind or "any", where or UNSAID)


def _forms(name: str) -> list[str]:
    return [word.form for word in split_words(name.replace("_", " ")) if word.form.isalnum()]


def channel_senses(
    forms: list[str], start: int, names: Sequence[str], known: list[tuple[int, Sense]]
) -> list[tuple[int, Sense]]:
    """The names of the image's channels that begin at a word, whole or by a word of theirs; and `ch2`."""
    spellings = [*map(_forms, names), *([name.lower()] for name in names if "_" in name)]
    ends = [start + len(own) for own in spellings if own and forms[start : start + len(own)] == own]
    if not known and not forms[start].isdecimal() and any(forms[start] in _forms(name) for name in names):
        ends.append(start + 1)
    taken = {end for end, sense in known if sense.role == "channel"}
    found = [(end, channel(" ".join(forms[start:end]), NO_COLOUR)) for end in set(ends) - taken]
    if not ends and (short := re.fullmatch(r"(?:c|ch|channel)([1-9]\d?)", forms[start])):
        found.append((start + 1, channel(float(short[1]), NO_COLOUR)))
    return [(end, Sense("channel", meaning)) for end, meaning in found]


def _found_in(objects: Hashable) -> Hashable | None:
    """The channel of objects that have one of their own. That is where their brightness is."""
    if not isinstance(objects, Term) or not objects.arguments:
        return None
    inner = objects.arguments[0]
    return inner if objects.head in ("objects_in", "spots_in") else _found_in(inner)


class Channels:
    """For one reading. `names` are those of a file's channels; a grey or a colour image has none.

    `taken` are the names of the further images, and `stains` those of them that may stand for channels.
    """

    def __init__(
        self, whole: Term, names: Sequence[str], lexicon: Lexicon, taken: Sequence[str], stains: Sequence[str]
    ) -> None:
        self.names, self.lexicon, self.taken = tuple(names), lexicon, [*taken, MAIN_INPUT]
        self._stains = stains
        self.used: dict[str, int | str] = {}  # the program's inputs, each with its channel's number or name
        self.assumptions: dict[str, None] = {}
        self._inputs: dict[int, Picture] = {}
        self._by_number: set[int] = set()  # the program keeps the user's way of naming them
        self._whole = whole = cast(Term, replaced(whole, self._further(whole)))
        self._subject: Hashable = _PARTICLES
        self._kinds = {str(part.arguments[1]) for part in parts_named(whole, "among")}
        said = {
            str(p.arguments[1]): p.arguments[2]
            for p in parts_named(whole, "among")
            if p.arguments[2] != UNSAID
        }
        self._beside = {kind: where for kind, where in said.items() if parts_named(where, LEVELS)}
        self._said = {kind: where for kind, where in said.items() if not (names and kind in self._beside)}
        self._named = {self._number(part) for part in parts_named(whole, "channel")} if names else set()

    def _further(self, whole: Term) -> dict[Hashable, Hashable]:
        """The channels that are further images. If one other is named, it may be the main image."""
        found: dict[Hashable, Hashable] = {}
        for said in parts_named(whole, "channel"):
            words = _forms(str(said.arguments[0]))
            names = [name for name in (*self._stains, *self.names) if _forms(name) == words]
            names = names or [name for name in self._stains if {*words} < {*_forms(name)}]
            if said.arguments[0] in _MARKERS and len(self._stains) == len(_MARKERS):
                names = [self._stains[_MARKERS.index(said.arguments[0])]]
            if len(names) == 1 and names[0] in self._stains:
                found[said] = term(LEVELS, Picture(names[0]))
        others = set(parts_named(whole, "channel")) - found.keys()
        if self._stains and len(others) == 1 and not self.names:
            found |= {said: term(LEVELS, said) for said in others}
        return found

    def _stain(self, kind: str) -> Term | None:
        """The further image that is understood, where the main one has no channels to choose from."""
        stains = [name for name in self._stains if self._shows(name, kind)]
        if self.names or len(stains := stains or list(self._stains)) != 1:
            return None
        self.assumptions[f"'{stains[0]}' is taken to show the {_NOUNS[kind]}"] = None
        return term(LEVELS, Picture(stains[0]))

    def resolved(self) -> Term:
        first = next(iter(parts_named(self._whole, "grown_from") or parts_named(self._whole, "among")), None)
        if self.names:
            self._input(self._main(first))
        # "They", and the whole that an action leaves, are the first objects that were named.
        if first is not None and (self.names or self._said):
            self._subject = self._put(first)
        return cast(Term, self._put(self._whole))

    def _put(self, part: Hashable) -> Hashable:
        if part == _PARTICLES:
            return self._subject
        if not isinstance(part, Term):
            return part
        match part.head, part.arguments:
            case "among", (objects, kind, where):
                inner = {each.arguments[1] for each in parts_named(objects, "among")}
                earlier = objects != _PARTICLES and (not inner or kind in (*inner, "any"))
                return self._put(objects) if earlier else self._things(str(kind), where)
            case "bright" | "dark", (Term("among", (objects, _, Term("unsaid"))),) if not self.names:
                return term(part.head, self._put(objects))  # a tone tells them apart by itself
            case "grown_from", (Term("among", (_, _, where)), seeds):
                where = (
                    self._stain(CELLULAR) or where if where == UNSAID and NUCLEAR in self._kinds else where
                )
                if not self.names and where == UNSAID:
                    return term("separated_from", _PARTICLES, self._put(seeds))
                return term("cells_around", self._put(seeds), self._body(where))
            case "coloured", (objects, colour) if self.names:
                name = str(colour).removesuffix("ish")
                return self._put(term("positive", objects, channel(name, name)))
            case "number_of", (objects, children) if len(self._kinds) > 1 and parts_named(children, "among"):
                return term("children_of", self._put(objects), self._put(children))
            case "cytoplasm", (cells, nuclei) if self._put(cells) == self._put(nuclei):
                raise QuestionError("a cytoplasm is that of a cell; say 'the cytoplasm of each cell'")
            case head, (Term("whole_field"), *_) if head in IN_A_CHANNEL and self.names:
                raise QuestionError(
                    f"the image holds {len(self.names)} channels, {channels_listed(self.names)}; say which, "
                    "as in 'the mean channel 1 intensity of the image'"
                )
            case head, (objects, *how) if head in IN_A_CHANNEL and (own := _found_in(self._put(objects))):
                return term(IN_A_CHANNEL[head], self._put(objects), own, *how)
            case "channel", _ if self.names:
                return self._input(self._number(part))
            case "unsaid", _ if self.names:
                return self._input(self._other("marker"))
            case "unsaid", _:
                return self._stain("marker") or channel("marker", NO_COLOUR)
        return Term(part.head, tuple(map(self._put, part.arguments)))

    def _things(self, kind: str, where: Hashable) -> Term:
        where = {**self._said, **self._beside}.get(kind, UNSAID) if where == UNSAID else where
        if self._stains and not self.names and {NUCLEAR, CELLULAR} <= self._kinds:
            if kind == NUCLEAR and where == UNSAID:
                return _PARTICLES
            if kind == CELLULAR and (body := self._stain(kind) if where == UNSAID else where):
                return term("cells_around", self._things(NUCLEAR, UNSAID), body)
        if parts_named(where, LEVELS):
            return term("spots_in" if kind == PUNCTATE else "objects_in", where)
        if not self.names:
            if where != UNSAID:
                return term("spots_in" if kind == PUNCTATE and len(self._kinds) > 1 else "objects_in", where)
            parents = self._said.get(NUCLEAR) or self._said.get(CELLULAR)
            outer = term("objects_in", parents) if parents else _PARTICLES
            if kind == PUNCTATE and self._kinds & {NUCLEAR, CELLULAR}:
                return term("spots_on", outer)
            return term("nuclei_of", outer) if kind == NUCLEAR and CELLULAR in self._kinds else _PARTICLES
        if kind == CELLULAR and (where == UNSAID or NUCLEAR in self._kinds):
            nuclei = self._things(NUCLEAR, UNSAID)
            if where == UNSAID and heads_in(self._whole) <= _COUNTING and not self._bodies():
                self.assumptions["each cell is taken by its nucleus"] = None
                return nuclei
            return term("cells_around", nuclei, self._body(where))
        picture = self._input(self._where(kind, where))
        if kind == PUNCTATE:
            return term("spots_in", picture)
        return _PARTICLES if picture == Picture(MAIN_INPUT) else term("objects_in", picture)

    def _body(self, where: Hashable) -> Hashable:
        """The stain to whose edge cells are grown."""
        if where != UNSAID:
            return self._put(where)
        bodies = self._bodies()
        return self._input(self._assumed(CELLULAR, bodies[0]) if len(bodies) == 1 else self._other(CELLULAR))

    def _bodies(self) -> list[int]:
        return [number for number in self._free() if self._shows(self.names[number - 1], CELLULAR)]

    def _main(self, first: Term | None) -> int:
        if first is None:
            has_objects = _PARTICLES in subterms(self._whole)
            if not self._named and (has_objects or not self._nuclear()):
                raise self._unsaid("any")
            return (
                self._where(NUCLEAR, UNSAID) if has_objects and self._nuclear() else min(self._named or {1})
            )
        kind, where = parts_named(first, "among")[0].arguments[1:]
        where = UNSAID if kind in self._beside else where
        if NUCLEAR in self._kinds or (kind == CELLULAR and self._said.get(CELLULAR) is None):
            return self._where(NUCLEAR, self._said.get(NUCLEAR, UNSAID))
        return self._where(str(kind), self._said.get(str(kind), where))

    def _where(self, kind: str, where: Hashable) -> int:
        if where != UNSAID:
            return self._number(cast(Term, where))
        if kind != NUCLEAR or len(self._nuclear()) != 1:
            return self._other(kind)
        return self._assumed(NUCLEAR, self._nuclear()[0])

    def _nuclear(self) -> list[int]:
        if NUCLEAR in self._said:
            return [self._number(cast(Term, self._said[NUCLEAR]))]
        return [number for number, name in enumerate(self.names, 1) if self._shows(name, NUCLEAR)]

    def _free(self) -> list[int]:
        """The channels that hold neither the nuclei nor other named objects."""
        taken = {*self._nuclear(), *(self._number(cast(Term, where)) for where in self._said.values())}
        return [number for number in range(1, len(self.names) + 1) if number not in taken]

    def _other(self, kind: str) -> int:
        free = self._free()
        free = [n for n in free if self._shows(self.names[n - 1], kind)] or free
        free = [n for n in free if n not in self._named] if len(free) > 1 else free
        if len(free) != 1:
            raise self._unsaid(kind)
        return self._assumed(kind, free[0])

    def _assumed(self, kind: str, number: int) -> int:
        name = self.names[number - 1]
        called = f"channel {number} ({name})" if name else f"channel {number}"
        self.assumptions[f"{called} is taken to show the {_NOUNS[kind]}"] = None
        return number

    def _unsaid(self, kind: str) -> QuestionError:
        example = "'positive for channel 2'" if kind == "marker" else f"'the {_NOUNS[kind]} in channel 1'"
        cause = f"the image holds {len(self.names)} channels, {channels_listed(self.names)}"
        message = Message(cause, f"say which shows the {_NOUNS[kind]}, as in {example}", Remedy("channel"))
        return QuestionError(message) if kind == "marker" else UnsaidChannel(message)

    def _shows(self, name: str, kind: str) -> bool:
        """Whether a channel is named after a dye for that kind of object."""
        return any(kind in sense.traits for sense in self._senses(name))

    def _colours(self, name: str) -> list[Hashable]:
        return [cast(Term, s.meaning).arguments[1] for s in self._senses(name) if s.role == "channel"]

    def _senses(self, name: str) -> list[Sense]:
        forms = _forms(name)
        return [sense for start in range(len(forms)) for _, sense in self.lexicon.at(forms, start)]

    def _number(self, said: Term) -> int:
        """By its number, its whole name, a word of its name, or the colour in which its dye is shown."""
        name, colour = said.arguments
        numbered = list(enumerate(map(_forms, self.names), 1))
        if isinstance(name, float):
            ways = [[n for n, _ in numbered if n == name]]
        elif name in _MARKERS:
            others = [n for n, _ in numbered if n not in self._nuclear() or len(numbered) == 2]
            ways = [others[_MARKERS.index(name) :][:1] if len(others) == 2 else []]
        else:
            word = "".join(_forms(str(name)))
            ways = [
                [n for n, own in numbered if "".join(own) == word],
                [n for n, own in numbered if any(form.endswith(word) for form in (*own, "".join(own)))],
                [n for n, _ in numbered if name == colour and colour in self._colours(self.names[n - 1])],
            ]
        found = next(filter(None, ways), [])
        if len(found) != 1:
            shown_name = f"{name:g}" if isinstance(name, float) else f"'{name}'"
            raise QuestionError(
                f"the image has {'more than one' if found else 'no'} channel {shown_name}; its channels are "
                f"{channels_listed(self.names)}; name one of those, or give its number"
            )
        if isinstance(name, float):
            self._by_number.add(found[0])
        return found[0]

    def _input(self, number: int) -> Picture:
        if number not in self._inputs:
            name = self.names[number - 1]
            is_unique = [each.casefold() for each in self.names].count(name.casefold()) == 1
            is_quotable = name and '"' not in name and name.isprintable()
            which = name if is_unique and is_quotable and number not in self._by_number else number
            called = input_name(which, [*self.taken, *self.used]) if self.used else MAIN_INPUT
            self.used[called], self._inputs[number] = which, Picture(called)
        return self._inputs[number]
