"""From the images of a question to the universe in which its answer is sought."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from itertools import zip_longest

from dsl import core
from dsl.interpreter import convert_inputs, gaps_of
from dsl.syntax import Input
from primitives.catalogue.declaration import Criterion
from primitives.catalogue.kinds import Array, Kind
from primitives.errors import about
from primitives.inputs.calibration import Spacing
from primitives.inputs.labels import apparent_kind, common_kind
from synth.rules.base import RuleBase
from synth.search.budget import Budget
from synth.search.scene import Scene
from synth.search.universe import Universe
from synth.terms import MAIN_INPUT, NEGATION, Picture, Term, subterms

_OF_OBJECTS = ("objects", "objects_in")


def universe_of(
    images: Sequence[Mapping[str, Array]],
    titles: Sequence[str],
    spacings: Sequence[Spacing],
    budget: Budget,
    measured: Collection[str] = (),
    without_defects: bool = True,
) -> Universe:
    """`without_defects`, the hot pixels and the black padding of a photograph count as missing."""
    seen: dict[str, set[Kind]] = {name: set() for name in images[0]}
    for inputs, title in zip(images, titles, strict=True):
        for name, image in inputs.items():
            with about(title if name == MAIN_INPUT else name):
                seen[name].add(_kind_of(name, image, measured))
    kinds = {name: common_kind(found) for name, found in seen.items()}
    declared = [core.declared(Input(name, kinds[name], without_defects=without_defects)) for name in kinds]
    scenes = []
    for inputs, title, spacing in zip_longest(images, titles, spacings):
        converted = convert_inputs(kinds, inputs)
        gaps = {each.name: gaps_of(each, inputs[each.name]) for each in declared}
        scenes.append(Scene(title, converted, budget, spacing=spacing, gaps=gaps))
    return Universe(scenes, kinds)


def _kind_of(name: str, image: Array, measured: Collection[str]) -> Kind:
    """A channel whose levels are asked about is no mask, even if it has only two of them."""
    kind = apparent_kind(image, measured=name in measured)
    is_a_channel = name != MAIN_INPUT and name in measured
    return Kind.GREY if kind is Kind.MASK and is_a_channel and image.min() > 0 else kind


def measured_inputs(question: Term, base: RuleBase) -> set[str]:
    """Those whose grey levels a question asks about. Flat as they may be, their levels are no labels."""
    names: set[str] = set()
    for part in subterms(question):
        if not isinstance(part, Term) or part.head in _OF_OBJECTS:
            continue
        given = map(_unwrapped, part.arguments)
        pictures = {each.name for each in given if isinstance(each, Picture)}
        effect = base.effects.get(part.head.removeprefix(NEGATION))
        if not pictures and effect and Criterion.CONTRAST in effect.criteria:
            pictures = {MAIN_INPUT}
        names |= pictures
    return names


def _unwrapped(argument: Hashable) -> Hashable:
    """A further image that stands for a channel is written `levels(image)`."""
    return argument.arguments[0] if isinstance(argument, Term) and argument.head == "levels" else argument
