"""The changes to a program that each kind of correction calls for."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dsl.interpreter import Evaluator
from dsl.printer import show_expression
from dsl.syntax import Assignment, Binary, Call, Expression, Name, Number, Output, substitute, walk
from primitives.catalogue.kinds import Array, Kind
from primitives.geodesy.labelling import numbered
from primitives.objects.attributes import width
from synth.correcting.conditions import SHAPES, TONES, conditions
from synth.correcting.draft import OBJECTS, Draft, names_in
from synth.correcting.marks import CorrectionKind
from synth.correcting.posterior import Posterior
from synth.search import moves
from synth.search.candidate import input_of, literal

_AIMED_AT = 1.0  # what it is worth to do as the user asks, in objects
_RATIOS = (0.7, 1.4, 0.45, 2.2)
_SHARE_STEPS = (0.7, 1.3, 0.3, 1.9)  # of a share's distance to 1
_COVERS = {
    CorrectionKind.MISSED: (1.07, 1.2, 1.5),
    CorrectionKind.NOT_ONE: (0.93, 0.8, 0.6),
}  # of the area above a level
_LEVELS = ("level", "edge_level", "level_within")


@dataclass
class Amender:
    """For one draft on one image."""

    draft: Draft
    scene: Evaluator
    posterior: Posterior
    question: str  # as a term, if there is one

    def __call__(self, kinds: Collection[CorrectionKind]) -> Iterator[Iterator[Draft]]:
        """Families of changes, each with its likeliest first."""
        makers = {
            CorrectionKind.NOT_ONE: self._fewer,
            CorrectionKind.MISSED: self._more,
            CorrectionKind.SPLIT: self._cut,
            CorrectionKind.JOIN: self._joined,
        }
        for kind in kinds:
            yield makers[kind]()
            if kind in _COVERS:
                yield self._at_other_levels(_COVERS[kind])
        yield self._shortened()
        yield from [self._with_other_numbers()] * 2  # they are many, and so get two turns

    def _own_lines(self) -> list[Assignment]:
        """Those that the question did not ask for."""
        return self.draft.finding if self.draft.is_judged or not self.question else []

    def _value(self, text: str) -> Array:
        return self.scene(self.draft.node(text))

    def _size(self) -> float:
        widths = width(self._value("x"))
        return float(np.percentile(widths, 60)) if len(widths) else 10

    @cached_property
    def _objects(self) -> Array:
        return numbered(self._value("x"))

    @cached_property
    def _worths(self) -> Array:
        return self.posterior.worths(self._objects)

    def _picking(self, objects: str, kind: CorrectionKind, gains: Array, *, whole: bool = False) -> list[str]:
        """Conditions that take in an object with a correction of that kind, and others that gain."""
        labels, aims = numbered(self._value(objects)), list[int]()
        for each in self.posterior.about_objects if whole else self.posterior.corrections:
            if each.kind is kind and not each.is_met(self._objects):
                aims += each.objects_under(labels).tolist()
        gains = gains + _AIMED_AT * np.isin(np.arange(len(gains)), aims)
        if not (aims := [aim for aim in aims if gains[aim] > 0]):
            return []
        measures = {name: self._value(f"{name}({objects})") for name in SHAPES}
        for name in TONES if self.draft.relief else ():
            measures[name] = self._value(name.replace("(", f"({objects}, "))
        return conditions(measures, gains, np.array(aims))

    def _mends(self, objects: str, kind: CorrectionKind) -> bool:
        pending = (each for each in self.posterior.corrections if each.kind is kind)
        labels = numbered(self._value(objects))
        return any(each.is_met(labels) and not each.is_met(self._objects) for each in pending)

    def _fewer(self) -> Iterator[Draft]:
        for test in self._picking("x", CorrectionKind.NOT_ONE, -self._worths, whole=True):
            yield self.draft.amended(("sifted", f"drop(x, {test})", "less those like the ones marked wrong"))
        size = self._size()
        thin, thick, wide = (f"disk({_rounded(max(1, share * size))})" for share in (0.07, 0.2, 0.3))
        rests = [f"opening(x, {thick})", f"opening(x, {thin})", "erosion(x, disk(1))"]
        for plane in ("relief", f"white_top_hat(relief, {wide})") if self.draft.relief else ():
            rests.append(f"opening(x & ({plane} > level_within({plane}, x)), {thin})")
        for rest in rests:
            yield from self._reduced_to(rest, CorrectionKind.NOT_ONE, "trimmed")

    def _cut(self) -> Iterator[Draft]:
        half = moves.HALF_WIDTH * self._size()
        operands = [input_of(Kind.MASK), input_of(Kind.GREY)] if self.draft.relief else [input_of(Kind.MASK)]
        for made in moves.Sizes([half, half / 2]).tries(moves.SPLITS, *operands):
            cut = show_expression(substitute(made.expression, {"y": Name("relief")}))
            yield from self._reduced_to(f"to_mask(kept_apart({cut}))", CorrectionKind.SPLIT, "parted")

    def _reduced_to(self, rest: str, kind: CorrectionKind, name: str) -> Iterator[Draft]:
        """Some objects, or all, give way to what a mask keeps of them."""
        if not self._mends(rest, kind):
            return
        pieces = numbered(self._value(rest))
        gains = _passed_on(self.posterior.worths(pieces), pieces, self._objects) - self._worths
        for test in self._picking("x", kind, gains):
            yield self.draft.amended(
                ("rest", rest, ""),
                (name, f"drop(x, {test}) | rest", "only those like the marked ones"),
            )
        yield self.draft.amended((name, rest, "as the marks ask"))

    def _more(self) -> Iterator[Draft]:
        size, relief = self._size(), self.draft.relief
        pixels, sigma, blur = map(_rounded, (max(4, 0.1 * size**2), max(0.7, size / 12), size))
        element = f"disk({_rounded(max(1, size / 10))})"
        sources = self.draft.masks_of_relief[:1]
        if relief:
            sources.append(f"ovals(gaussian(relief, {sigma}), 0.1, {pixels})")
            sources.append(f"half_height(relief, level_within(relief, ~x), {int(size) | 1})")
            sources.append(f"gaussian(relief, {sigma}) > gaussian(relief, {blur})")
        for source in sources:
            for others in (f"({source}) - dilation(x, square(3))", source):
                yield from self._taking_from(
                    f"opening({others}, {element})", CorrectionKind.MISSED, "completed"
                )
        yield self.draft.amended(("filled", "fill_holes(x)", "with their holes"))
        for share in (0.07, 0.2) if relief else ():  # the outlines of a mask are the user's own
            grown = f"to_mask(kept_apart(grow(x, {_rounded(max(1, share * size))})))"
            yield self.draft.amended(("grown", grown, "wider outlines"))
            yield from self._taking_from(grown, CorrectionKind.MISSED, "grown")

    def _joined(self) -> Iterator[Draft]:
        closings = (f"closing(x, disk({radius}))" for radius in (1.5, _rounded(max(3, self._size() / 3))))
        for others in (*closings, *self.draft.masks_of_relief[:1]):
            yield from self._taking_from(others, CorrectionKind.JOIN, "joined")

    def _taking_from(self, others: str, kind: CorrectionKind, name: str) -> Iterator[Draft]:
        """Some objects of another mask take the place of those that they touch."""
        if not self._mends(others, kind):
            return
        labels = numbered(self._value(others))
        gains = self.posterior.worths(labels) - _passed_on(self._worths, self._objects, labels)
        is_apart = not labels[self._objects != 0].any()
        rest = "x" if is_apart else "(x - overlapping(x, dilation(better, square(3))))"
        for test in self._picking(others, kind, gains):
            yield self.draft.amended(
                ("others", others, ""),
                ("better", f"keep(others, {test})", "those like the marked ones"),
                (name, f"better | {rest}", ""),
            )

    def _at_other_levels(self, covers: Sequence[float]) -> Iterator[Draft]:
        """A level stays one that the image gives, and is moved by a factor."""
        for part in (part for line in self._own_lines() for part in walk(line.value)):
            match part:
                case Call("threshold", (plane, Name() as method)):
                    level: Expression = Call("level", (plane, method))
                case Binary(plane, ">", Call(name) as level) | Binary(
                    plane, ">", Binary(Number(), "*", Call(name) as level)
                ) if name in _LEVELS:
                    pass
                case _:
                    continue
            values, usual, above = (self.scene(self.draft.checked(each)) for each in (plane, level, part))
            for cover in covers:
                wished = np.quantile(values[..., ::3], 1 - min(cover * above.mean(), 0.95))
                if usual > 0 and wished > 0:
                    factor = Number(float(f"{wished / usual:.3g}"))
                    yield self.draft.with_part(part, Binary(plane, ">", Binary(factor, "*", level)))

    def _shortened(self) -> Iterator[Draft]:
        """Without a statement, which may be an earlier amendment, or a cut that goes too far."""
        nodes, lines = self.draft.nodes, self._own_lines()
        for line in reversed(lines):
            objects = [name for name in names_in(line.value) if name in nodes and nodes[name].kind in OBJECTS]
            if objects and nodes[line.name].kind in OBJECTS:
                both = {line.name, objects[0]}
                if not any(both <= set(names_in(other.value)) for other in lines):
                    yield self.draft.without(line, objects[0])

    def _with_other_numbers(self) -> Iterator[Draft]:
        """The last statements first, as they are quick to run again."""
        lines = [line for line in self.draft.script.statements if isinstance(line, Assignment | Output)]
        is_stated = any(map(str.isdecimal, self.question))  # then only what the search chose may move
        numbers = [
            part
            for line in reversed(lines)
            for part in walk(line.value)
            if isinstance(part, Number) and part.value > 0
            if line in self._own_lines() or not is_stated or (isinstance(line, Assignment) and line.plateaus)
        ]
        for ratio, step in zip(_RATIOS, _SHARE_STEPS, strict=True):
            for number in numbers:
                is_share = 0.7 < number.value < 1
                value = 1 - step * (1 - number.value) if is_share else ratio * number.value
                is_whole = isinstance(number.value, int) and number.value >= 3
                value = round(value) | int(number.value % 2) if is_whole else float(f"{value:.2g}")
                yield self.draft.with_part(number, literal(value))


def _rounded(value: float) -> float:
    return literal(float(f"{value:.2g}")).value


def _passed_on(worths: Array, owners: Array, heirs: Array) -> Array:
    """For each of the `heirs`, the worths of the objects that it overlaps, which it may have to share."""
    both = (owners != 0) & (heirs != 0)
    old, new = owners[both] - 1, heirs[both] - 1
    return (
        np.bincount(new, worths[old] / np.bincount(old)[old], heirs.max())
        if both.any()
        else np.zeros(heirs.max())
    )
