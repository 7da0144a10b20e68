"""What a question leads one to expect of the objects, before the image is looked at."""

import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field

from primitives.inputs.calibration import MICROMETRES, Spacing
from synth.judging.scale import GOOD_ENOUGH, UNLIKELY
from synth.judging.scorer import Wanted
from synth.terms import Size, Term, subterms

MARGIN = 0.6  # of a stated area: objects near the limit must be found well too
_PARTICLES = Term("particles")
_TONES = ("bright", "dark", "coloured", "pores")
_LOWER, _UPPER = ("above", "at_least"), ("below", "at_most")


@dataclass(frozen=True)
class Prior:
    traits: frozenset[str] = frozenset()
    groups: Mapping[str, str] = field(default_factory=dict)  # of every trait
    wanted: Wanted = field(default_factory=Wanted)

    def bears_on(self, trait: str) -> bool:
        return any(self.groups[each] == self.groups[trait] for each in self.traits)

    def likelihood(self, shown: Mapping[str, float]) -> float:
        """From the degree to which a result shows each trait."""
        degrees: dict[str, float] = {}
        for trait in filter(self.bears_on, shown):
            group = self.groups[trait]
            degrees[group] = max(degrees.get(group, 0), shown[trait] if trait in self.traits else 0)
        return math.prod(UNLIKELY + (1 - UNLIKELY) * degree for degree in degrees.values())

    def hope(self, trait: str, shown: Mapping[str, float]) -> float:
        """The score past which proposals with a trait are not worth making."""
        return self.likelihood(shown) * (1 if trait in self.traits else GOOD_ENOUGH)


def prior_of(question: Term, traits: frozenset[str], groups: Mapping[str, str], spacing: Spacing) -> Prior:
    """The traits of the words, and what follows from the use that the question makes of the particles."""
    uses = list(_uses(question))
    if not (_is_all(question) or (question.head == "each" and _is_all(question.arguments[0]))):
        traits -= {"single"}
    if "single" in traits and not traits & {"blobs", "network", "ridges", "regions"}:
        traits |= {"blobs", "regions"}  # an unknown noun in the singular may name a thing or a stuff
    if "regions" in traits and "blobs" not in traits:
        traits -= {"single"}
    if "single" in traits:
        traits -= {"part"}
    if uses and all(use.head == "area_fraction" for use in uses):
        traits = frozenset({"regions", *(trait for trait in traits if trait not in ("blobs", "network"))})
    if "ridges" in traits and uses and all(use.head == "thickness" for use in uses):
        traits = traits - {"blobs", "elongated", "several"} | {"branching"}  # they may lie in a mat
    if any(use.head == "count" for use in uses):
        traits |= {"several"}
    if any(use.head in ("small", "medium", "large") for use in uses):
        traits = traits - {"alike"} | {"mixed"}
    if any(isinstance(part, Term) and part.head in ("holes", "loops") for part in subterms(question)):
        traits |= {"holed"}
    limits = [limit for use in uses if (limit := _stated_areas(use, spacing))]
    return Prior(traits, groups, limits[0] if len(set(limits)) == 1 else Wanted())


def _is_all(part: Hashable) -> bool:
    return part == _PARTICLES or (
        isinstance(part, Term) and part.head in _TONES and _is_all(part.arguments[0])
    )


def _uses(whole: Hashable) -> Iterator[Term]:
    """The terms that are applied to all the particles, or to all those of a tone."""
    if isinstance(whole, Term) and not _is_all(whole):
        if any(map(_is_all, whole.arguments)):
            yield whole
        for argument in whole.arguments:
            yield from _uses(argument)


def _stated_areas(use: Term, spacing: Spacing) -> Wanted | None:
    if use.head not in (*_LOWER, *_UPPER, "of_about"):
        return None
    _, measure, limit = use.arguments
    if isinstance(limit, Size) and spacing:
        limit = limit.value * (MICROMETRES[limit.unit[:2]] / min(spacing)) ** limit.power
    size = measure.head if isinstance(measure, Term) else None
    if not isinstance(limit, float) or size not in ("area", "diameter"):
        return None
    pixels = limit if size == "area" else math.pi / 4 * limit * limit
    if use.head == "of_about":
        return Wanted(MARGIN**2 * pixels, pixels / MARGIN**2)
    return Wanted(least=MARGIN * pixels) if use.head in _LOWER else Wanted(most=pixels / MARGIN)
