"""The changes to a program that each kind of correction calls for."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from dsl.interpreter import Evaluator
from dsl.syntax import Assignment, Binary, Call, Expression, Name, Number, Output, walk
from primitives.catalogue.kinds import Array
from primitives.geodesy.labelling import numbered
from primitives.objects.attributes import width
from synth.correcting.conditions import SHAPES, TONES, conditions
from synth.correcting.draft import OBJECTS, Draft, names_in
from synth.correcting.wishes import Correction, Wish
from synth.search.plateau import RANGE_REMARK
from synth.search.steps import literal

_AIMED_AT = 3.0  # what an object that the user points at is worth, in objects
_RATIOS = (0.7, 1.4, 0.45, 2.2)
_SHARE_STEPS = (0.7, 1.3, 0.3, 1.9)  # of a share's distance to 1
_COVERS = {Wish.MISSED: (1.07, 1.2, 1.5), Wish.NOT_ONE: (0.93, 0.8, 0.6)}  # of the area above a level
_LEVELS = ("level", "edge_level", "level_within")


@dataclass
class Amender:
    """For one draft on one image. `chances` gives those of the objects of a mask, as the judge sees them."""

    draft: Draft
    scene: Evaluator
    corrections: Sequence[Correction]
    chances: Callable[[Array], Array]
    question: str  # as a term, if there is one

    def __call__(self, wishes: Collection[Wish]) -> Iterator[Iterator[Draft]]:
        """Families of changes, each with its likeliest first."""
        makers = {
            Wish.NOT_ONE: self._fewer,
            Wish.MISSED: self._more,
            Wish.SPLIT: self._cut,
            Wish.JOIN: self._joined,
        }
        for wish in wishes:
            yield makers[wish]()
            if wish in _COVERS:
                yield self._at_other_levels(_COVERS[wish])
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

    def _picking(self, objects: str, wish: Wish, gains: Array | float) -> list[str]:
        """Conditions that take in the objects at which the user points with that wish."""
        labels = numbered(self._value(objects))
        gains, aims = np.zeros(labels.max() + 1) + np.append(0, np.broadcast_to(gains, labels.max())), []
        for each in self.corrections:
            under = np.setdiff1d(each.labels_under(labels), 0)
            if each.wish is wish and len(under) and (wish is Wish.MISSED or not each.is_met(labels)):
                sizes = np.bincount(labels.ravel())[under]
                aims.append(under[sizes.argmin() if wish is Wish.JOIN else sizes.argmax()])
                gains[aims[-1]] = _AIMED_AT
            elif wish is not Wish.SPLIT:
                gains[under] = -_AIMED_AT
        if not aims:
            return []
        measures = {name: self._value(f"{name}({objects})") for name in SHAPES}
        for name in TONES if self.draft.relief else ():
            measures[name] = self._value(name.replace("(", f"({objects}, "))
        return conditions(measures, gains[1:], np.array(aims) - 1)

    def _fewer(self) -> Iterator[Draft]:
        for test in self._picking("x", Wish.NOT_ONE, 0.2 - self.chances(self._value("x"))):
            yield self.draft.amended(("sifted", f"drop(x, {test})", "less those like the ones marked wrong"))
        for share in (0.12, 0.25):
            radius = _rounded(max(1, share * self._size()))
            yield self.draft.amended(("trimmed", f"opening(x, disk({radius}))", "less the thin parts"))
        yield self.draft.amended(("trimmed", "erosion(x, disk(1))", "tighter outlines"))

    def _more(self) -> Iterator[Draft]:
        size, relief = self._size(), self.draft.relief
        pixels, sigma, blur = map(_rounded, (max(4, 0.1 * size**2), max(0.7, size / 12), size))
        sources = self.draft.masks_of_relief[:1] + [
            f"ovals(gaussian(relief, {sigma}), 0.1, {pixels})",
            f"half_height(relief, level_within(relief, ~x), {int(size) | 1})",
            f"opening(gaussian(relief, {sigma}) > gaussian(relief, {blur}), disk({_rounded(2 * sigma)}))",
        ] * bool(relief)
        for source in sources:
            others = f"opening({source} - dilation(x, square(3)), disk({_rounded(max(1, size / 10))}))"
            for test in self._picking(others, Wish.MISSED, self.chances(self._value(others)) - 0.7):
                yield self.draft.amended(
                    ("others", others, "what lies between the objects"),
                    ("completed", f"x | keep(others, {test})", "with those like the ones that were missed"),
                )
        yield self.draft.amended(("filled", "fill_holes(x)", "with their holes"))
        for share in (0.07, 0.2):
            grown = f"to_mask(kept_apart(grow(x, {_rounded(max(1, share * size))})))"
            yield self.draft.amended(("grown", grown, "wider outlines"))

    def _cut(self) -> Iterator[Draft]:
        size = self._size()
        fine = _rounded(min(max(size / 20, 0.7), 3))
        cuts = [f"cut_at_necks(clumps, 0.97, {fine})"] + [
            f"cut_at_saddles(clumps, relief, {_rounded(max(size, 10))})",
            f"cut_at_valleys(clumps, relief, {_rounded(max(size / 8, 0.8))}, 0.02)",
            f"cut_along(clumps, gradient(relief, disk(1)), {_rounded(max(size / 10, 1))}, {fine})",
            f"cut_at_saddles(clumps, relief, {_rounded(max(size / 2, 6))})",
        ] * bool(self.draft.relief)
        # A cut often leaves a sound object whole, so to take one in costs little.
        tests = self._picking("x", Wish.SPLIT, 0.4 * (0.55 - self.chances(self._value("x"))))
        for test, cut in product([*tests[:1], None, *tests[1:]], cuts):
            if test is None:
                whole = f"to_mask(kept_apart({cut.replace('clumps', 'x')}))"
                yield self.draft.amended(("parted", whole, "cut further"))
            else:
                yield self.draft.amended(
                    ("clumps", f"keep(x, {test})", "those like the ones to split"),
                    ("parted", f"(x - clumps) | to_mask(kept_apart({cut}))", ""),
                )

    def _joined(self) -> Iterator[Draft]:
        for test in self._picking("x", Wish.JOIN, 0.4 - self.chances(self._value("x"))) or ["area > 0"]:
            for radius in (1.5, _rounded(max(3, self._size() / 3))):
                near = f"dilation(pieces, disk({2 * radius:g}))"
                yield self.draft.amended(
                    ("pieces", f"keep(x, {test})", "those like the ones to join"),
                    ("joined", f"x | (closing(x, disk({radius})) & {near})", ""),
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
            if line in self._own_lines() or not is_stated or RANGE_REMARK.search(line.comment)
        ]
        for ratio, step in zip(_RATIOS, _SHARE_STEPS, strict=True):
            for number in numbers:
                is_share = 0.7 < number.value < 1
                value = 1 - step * (1 - number.value) if is_share else ratio * number.value
                is_whole = isinstance(number.value, int) and number.value >= 3
                value = round(value) | int(number.value % 2) if is_whole else float(f"{value:.2g}")
                yield self.draft.with_part(number, literal(value, measured=False))


def _rounded(value: float) -> float:
    return literal(float(f"{value:.2g}"), measured=False).value
