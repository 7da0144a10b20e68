"""The words that say what is asked, less those that only repeat another."""

from dataclasses import replace
from itertools import pairwise, starmap

from synth.language.lattice import Span
from synth.language.loose.building.conditions import Condition
from synth.language.loose.building.objects import Objects
from synth.language.loose.choice import HEADS, Choice
from synth.language.loose.patterns import Piece
from synth.language.meanings import markers
from synth.language.meanings.comparisons import is_any_size
from synth.language.meanings.markers import Channel
from synth.language.meanings.phrases import Phrase, Stage, X
from synth.terms import Term, slots, subterms, term

COUNT, _TABLE, _AREA = term("count", X), term("table", X), term("area", X)
# A trade's term already says these, so they ask for nothing more beside it.
_IMPLIED = {
    "area_fraction": {"area", "surface", "total"},
    "area_share": {"area", "surface", "total"},
    "porosity": {"area", "area_fraction", "total"},
    "confluency_of": {"area", "area_fraction"},
    "intercept": {"mean", "length", "area"},
    "grain_size": {"count", "area", "intercept", "mean"},
    "percentile": {"count", "median", "area", "distribution"},
    "percentile_by": {"median", "area", "distribution"},
    "nc_ratio": {"area"},
    "centre_distance": {"clearance"},
    "diameter": {"width"},
    "tortuosity": {"length"},
}


def head_of(piece: Piece) -> str:
    meaning = piece.value.meaning if isinstance(piece.value, Span) else None
    return meaning.head if isinstance(meaning, Term) else ""


def _as_a_count(head: Piece, choice: Choice) -> Piece:
    """ "How much long objects" is a slip for "how many"."""
    noun = next((each for each in choice.of("noun") if each.start >= head.end), None)
    if head.kind != "share" or head.value.text != "how much" or not noun or not noun.value.plural:
        return head
    if choice.of("cover", "measure", "unit") or "of" in choice.between(head, noun):
        return head
    return replace(head, kind="answer", value=Span("how many", "how_many", COUNT))


def _says_more(head: Piece, said: set[str]) -> bool:
    """ "Wound area" is a total, but says of what."""
    return head_of(head) not in said or (head.kind == "answer" and head_of(head) == "total")


class Asked:
    """A channel leaves `channels` as it is put to use; a reading must use them all."""

    def __init__(self, choice: Choice, objects: Objects) -> None:
        if any(each.value.meaning != "percent" for each in choice.of("unit")):
            # "How much area, in µm²?" asks for no share.
            pieces = [each for each in choice.pieces if each.kind != "share" or "how" not in each.value.text]
        else:
            pieces = [_as_a_count(each, choice) for each in choice.pieces]
        choice = replace(choice, pieces=tuple(pieces))
        self.choice, self.objects = choice, objects
        self.channels = list(dict.fromkeys(objects.channels))
        self.units = [each.value for each in choice.of("unit")]
        self.heads = self._without_repeats(choice.of(*HEADS))
        for unit in choice.of("unit")[:1] if all(head_of(each) == "table" for each in self.heads) else ():
            # "How many pixels has it?" and "measure it in µm²" ask for an area.
            counts_pixels = choice.text.forms[unit.start] == "how" and "pixels" in unit.value.meaning
            if counts_pixels or str(unit.value.meaning).endswith("2"):
                self.heads = [replace(unit, kind="measure", value=Span("area", "measure", _AREA))]
        self.by_rows = bool(choice.of("each", "rows")) or any(
            each.value.meaning == _TABLE and each.value.text != "measure" for each in choice.of("answer")
        )

    def _without_repeats(self, heads: list[Piece]) -> list[Piece]:
        """Less those that another says already, as "D50" does "median diameter"."""

        def implied(piece: Piece) -> set[str]:
            meaning = piece.value.meaning if piece.kind in ("answer", "measure") else None
            inner = [part.head for part in subterms(meaning) if isinstance(part, Term)]
            by_trade = (head for each in inner for head in _IMPLIED.get(each, ()))
            return {*inner[1:], *by_trade} - {head_of(piece)}

        said = set().union(*map(implied, heads))
        kinds, effects = {each.kind for each in heads}, set(map(head_of, heads))
        if effects - {"table"}:
            said.add("table")
        asks_how_many = any(each.value.role == "how_many" for each in heads if each.kind == "answer")
        if "share" in kinds and not asks_how_many and not any(starmap(self.are_apart, pairwise(heads))):
            said.add("count")
        if "measure" not in kinds and effects - {"count", "total"}:
            said.add("total")
        plain = [each for each in heads if each.kind == "share" or _says_more(each, said)]
        # "Size" names any measure of size, and gives way to one that is named.
        sizes = [each for each in plain if each.kind == "measure"]
        vague = [each for each in sizes if is_any_size(each.value)]
        return [each for each in plain if each not in vague or len(vague) == len(sizes)]

    def are_apart(self, one: Piece, share: Piece) -> bool:
        """As in "count them and give their percentage"."""
        before = [one, *(each for each in self.choice.pieces if one.end < each.end <= share.start)][-1]
        return share.kind == "share" and bool({"and", "their"} & self.choice.between(before, share))

    def all(self) -> Phrase:
        return self.picked(list(self.objects.conditions))

    def picked(self, conditions: list[Condition]) -> Phrase:
        objects = self.objects.narrowed(conditions)
        if self.channels and not objects.channel and not self._measures_a_channel():
            objects = markers.in_channel(objects, Channel(self.channels.pop(0), "")).value
        ranks = [each.template for each in objects.filters if each.stage is Stage.FOREMOST]
        if not ranks:
            is_unnamed = bool(objects.filters) and not objects.noun
            return replace(objects, plural=objects.plural or self.by_rows or is_unnamed)
        if "n" not in slots(ranks[0]):
            return replace(objects, plural=ranks[0].arguments[-1] != 1)
        said = next(each.piece for each in conditions if any(f.template == ranks[0] for f in each.filters))
        nouns = [each.value for each in self.choice.of("noun") if each.start == said.end]
        return replace(objects, plural=any(noun.plural for noun in nouns))

    def _measures_a_channel(self) -> bool:
        kinds = {each.kind for each in self.heads}
        levels = any(
            head_of(each).endswith("brightness") or head_of(each) == "nc_intensity" for each in self.heads
        )
        return levels or kinds == {"statistic"}
