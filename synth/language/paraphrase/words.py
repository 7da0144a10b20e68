"""The words for a term's smallest parts: its head, an amount, a channel."""

from collections.abc import Hashable, Iterator, Sequence

from synth.language.channels import LEVELS, UNSAID
from synth.rules.model import Word
from synth.terms import Size, Term, match

Found = dict[str, Hashable]


class Unsayable(Exception):
    """The vocabulary has no words for some part of the term."""


class Words:
    def __init__(self, words: Sequence[Word]) -> None:
        self._words = [word for word in words if isinstance(word.meaning, Term)]

    def saying(self, whole: Hashable, *roles: str) -> Iterator[tuple[str, Found]]:
        """Those that mean a term, the most telling first, each with what its slots stand for."""
        fitting = []
        for word in (word for word in self._words if word.role in roles):
            if match(word.meaning, whole, found := Found()):
                needed = (each.split("|")[0] for each in word.phrases[0].split() if not each.endswith("?"))
                text = " ".join(_PROPER.get(each, each) for each in needed)
                fitting.append((a_term(word.meaning).size, text, found))
        return ((text, found) for _, text, found in sorted(fitting, key=lambda each: -each[0]))


_PROPER = {
    "astm": "ASTM",
    "pearson": "Pearson",
    "manders": "Manders",
    "feret": "Feret",
    "dab": "DAB",
    "m1": "M1",
}


def a_term(part: Hashable) -> Term:
    if not isinstance(part, Term):
        raise Unsayable
    return part


def unit_of(unit: Hashable) -> str:
    return str(unit).replace("um", "µm").replace("2", "²").replace("3", "³")


def amount_of(amount: Hashable, *, in_pixels: bool = False) -> str:
    if isinstance(amount, Size):
        return f"{amount.value:.12g} {unit_of(amount.unit)}"
    if not isinstance(amount, float):
        raise Unsayable
    unit = "pixel" if amount == 1 else "pixels"
    return f"{amount:.12g} {unit}" if in_pixels else f"{amount:.12g}"


def ordinal(rank: float) -> str:
    ending = "th" if rank // 10 == 1 else {1: "st", 2: "nd", 3: "rd"}.get(int(rank % 10), "th")
    return f"{rank:g}{ending}"


def channel_of(where: Hashable) -> str:
    if where == UNSAID:
        return "marker"
    if a_term(where).head == LEVELS:
        return "the image"
    name, colour = a_term(where).arguments
    if isinstance(name, float):
        return f"channel {name:g}"
    if name == colour and colour in ("red", "green", "blue"):
        return f"the {name} channel"
    is_an_acronym = len(str(name)) < 5 and name != "foci"
    return str(name).upper() if is_an_acronym else str(name)
