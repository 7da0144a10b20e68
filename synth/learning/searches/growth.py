"""The bottom-up strategy: programs grow from the image, through grey images and masks to labels.

Several activities take turns, each within its share of the time. Every one works on the best candidates
that it has not yet seen, so the beam widens for as long as the budget lasts.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations

import numpy as np

from primitives.catalogue.kinds import Kind
from synth.learning import hyperparameters as hyper
from synth.learning.evidence.scenes import LEAST_HALF_WIDTH
from synth.learning.growing.branches import MOST_TERMS, gates, mixtures
from synth.learning.growing.colours import fitted_planes
from synth.learning.growing.edits import on_other_planes, removals, rescalings, revisions, tuned, unscaled
from synth.learning.growing.patterns import pattern_matches
from synth.learning.growing.selection import selections
from synth.learning.scoring.beams import Beam, GreyBeam, ResultBeam
from synth.learning.scoring.training import TrainingSet
from synth.learning.searches.hierarchies import HierarchySearch
from synth.search import moves
from synth.search.candidate import Candidate, input_of

HEAVIEST = 13  # programs must stay readable, so beyond this weight they grow no further
PLAIN = 2  # the weight of a plane that is made in one step
MOST_PLANES = 5  # channels that are levelled at the start; the others may still join a sum
HYSTERESES = ((1.1, 0.5), (1.5, 0.15))  # the odds kept by the two levels: a mild start and a bold one
REVISIONS_AT_ONCE = 16  # enough to fill the cores, and few enough to follow a new leader soon
CROWDED = 0.55  # objects that cover so much of the image may be cells between walls
NEARLY_ALL = 0.7  # a mask that fits so well holds few objects but the marked ones


@dataclass(eq=False)
class Activity:
    work: Callable[[], bool]  # false if there was nothing to do
    early: float  # its share of the time at the start of a search
    late: float  # and at the end
    spent: float = 0


class Growth:
    def __init__(
        self,
        training: TrainingSet,
        image: Candidate,
        widths: Sequence[float],
        before: HierarchySearch | None = None,
        *,
        separating: bool,
    ) -> None:
        self.training, self.image = training, image
        self.sizes = moves.Sizes(widths, training.zoom)
        marks = [scene.marks for scene in training.scenes]
        self.greys = GreyBeam(training)
        self.masks = ResultBeam(training, [each.pixels for each in marks] if separating else marks)
        self.results = ResultBeam(training, marks) if separating else self.masks
        self.hierarchies = HierarchySearch(self.results, image, widths[0], before)
        self.crowded = all(each.pixels.share > CROWDED for each in marks)
        self.planes: list[Candidate] = []
        self.natural: list[Candidate] = []  # masks of all the objects, of which the marked may be a few
        self._edits: Counter[Hashable] = Counter()
        # A good grey image comes first, and then the finishing.
        self._activities = [
            Activity(self._extend_grey, early=5, late=1),
            Activity(partial(self._tune, self.greys), early=1.5, late=0.3),
            Activity(partial(self._revise, self.greys), early=1, late=0.7),
            Activity(self._threshold, early=0.6, late=0.6),
            Activity(self._extend_mask, early=1.5, late=1.5),
            Activity(partial(self._tune, self.results), early=0.7, late=3),
            Activity(partial(self._revise, self.results), early=0.2, late=2.5),
        ]
        if self.hierarchies.is_possible:
            self._activities.insert(0, Activity(self._choose_regions, *((8, 6) if separating else (1, 0.5))))
        if separating:
            self._activities.append(Activity(self._separate, early=2, late=1.5))
            self._activities.append(Activity(self._extend_labels, early=0.7, late=1))

    def adopt(self, candidates: Sequence[Candidate]) -> None:
        """Take in candidates from the rule base or from an earlier search."""
        beams = {Kind.GREY: self.greys, Kind.MASK: self.masks, Kind.LABELS: self.results}
        for kind, beam in reversed(beams.items()):
            beam.add(candidate for candidate in candidates if candidate.kind is kind)

    def leaders(self, most: int) -> list[Candidate]:
        beams = dict.fromkeys([self.results, self.masks, self.greys])
        return [scored.candidate for beam in beams for scored in beam.leaders(most)]

    def consider(self, seeds: Sequence[Candidate]) -> None:
        """Take in the rule base's objects, of which the marked ones may be a few."""
        self.natural += seeds
        self.adopt(seeds)

    def begin(self, *, thoroughly: bool = True, finishing: bool = False) -> None:
        """The first steps, in full: every plane of the image, and every way to level each."""
        if finishing:
            self._activities = [
                Activity(partial(work, self.results), 1, 1) for work in (self._tune, self._revise)
            ]
            if self.results is self.masks:
                self._activities.append(Activity(self._extend_mask, 1, 1))
            if self.hierarchies.is_possible and self.hierarchies.design:
                self._activities.insert(
                    0, Activity(partial(self.hierarchies.step, [], None, self._gives), 1, 1)
                )
            return
        if self.image.kind in (Kind.MASK, Kind.LABELS):
            mask = self.image if self.image.kind is Kind.MASK else moves.TO_MASK(self.image)
            self.natural[:0] = [mask, moves.COMPLEMENT(mask)]
            self.adopt([self.image, *self.natural])
            self._conclude()
            for each in self.natural[:2] if thoroughly else ():
                self._try_patterns(each)
            self.greys.add(self.sizes.tries(moves.RELIEFS, mask))
            return
        self.planes = self._planes(thoroughly)
        self.natural += [moves.OTSU(self.planes[0]), moves.DARK_OTSU(self.planes[0])]
        self._threshold()
        self._conclude()
        if thoroughly:
            blur = max(0.8 * self.training.zoom, round(min(self.sizes.widths) / 8, 1))
            smooth = [
                scored.candidate
                for scored in self.greys.add(moves.BLUR(plane, blur) for plane in self.planes)
            ]
            self.greys.add(made for x in smooth for made in self.sizes.tries(moves.LEVELLING, x))
            self.greys.add(self.sizes.tries([moves.TEXTURE], self.planes[0]))
            for plane in self.best_planes()[:1] if min(self.sizes.widths) > LEAST_HALF_WIDTH else ():
                even = moves.BLUR(plane, max(0.4 * self.training.zoom, 1.2))
                self.masks.add(
                    made for x in (even, moves.NEGATED(even)) for made in self.sizes.tries([moves.SIDES], x)
                )

    def _planes(self, thoroughly: bool) -> list[Candidate]:
        """The plain ones first, and then those that are fitted to the marks."""
        if self.image.kind is Kind.GREY:
            channels = [input_of(Kind.GREY, name) for name in self.training.scenes[0].given]
            plain = [scored.candidate for scored in self.greys.add(channels)[:MOST_PLANES]]
            ratios, fitted, others = combinations(plain, 2), [], []
        else:
            plain = [moves.LUMINANCE(self.image), *self.sizes.tries([moves.CHANNEL], self.image)]
            self.greys.add(plain)
            ratios, others = combinations(plain[1:], 2), list(self.sizes.tries(moves.PLANES, self.image))
            width = self.sizes.widths[0] / self.training.zoom
            fitted = list(fitted_planes(self.training, self.image, width)) if thoroughly else []
        if not thoroughly or len(plain) < 2:
            return plain or [self.image]
        best = self.greys.add([*others, *(moves.RATIO(*pair) for pair in ratios), *fitted])[:2]
        for _ in range(MOST_TERMS - 1):
            if (mixed := self.greys.best) is None or not self.greys.mark("mix", mixed.candidate):
                break
            self.greys.add(mixtures(self.greys, mixed))
        best += filter(None, [self.greys.best])
        return list(dict.fromkeys([*plain, *(scored.candidate for scored in best), *fitted]))

    def best_planes(self) -> list[Candidate]:
        """Those from which the best grey images are made."""
        ranked = sorted(self.greys.distinct.values(), key=lambda scored: scored.loss)
        last = (next((p for p in s.candidate.parts[::-1] if p in self.planes), None) for s in ranked)
        return list(dict.fromkeys(filter(None, last)))

    def run(
        self, end: float, maturity: tuple[float, float], on_turn: Callable[[], None] = lambda: None
    ) -> bool:
        """Work until the budget stops it, or say that nothing is left to try.

        The `maturity` of the search, from 0 to 1, moves between two values by the `end` of its time.
        """
        budget = self.training.budget
        start = budget.used
        idle: list[Activity] = []
        while not self.results.perfect:
            age = float(np.interp(budget.used, (start, max(end, start + 1e-9)), maturity))
            if not (ready := [activity for activity in self._activities if activity not in idle]):
                return True
            activity, before = min(ready, key=lambda activity: activity.spent), budget.used
            idle = [] if activity.work() else [*idle, activity]
            share = activity.early + age * (activity.late - activity.early)
            activity.spent += max(budget.used - before, 1e-4) / share
            on_turn()
        self.shorten(rescaling=True)
        return False

    def shorten(self, *, rescaling: bool = False) -> None:
        """Take out of the best candidate every step that earns nothing."""
        best = None
        while self.results.best is not best and (best := self.results.best):
            others = rescalings(best.candidate) if rescaling else ()
            self.results.add([*removals(best.candidate), *others])

    def _conclude(self) -> None:
        """Make sure of a result of the right type."""
        if self.results is not self.masks and self.masks.best is not None:
            self.results.add([moves.LABEL(self.masks.best.candidate)])

    def _extend_grey(self) -> bool:
        if (scored := self.greys.pick("extend")) is None:
            return False
        assert scored.rating is not None
        if scored.candidate.weight < HEAVIEST - 2:
            # Until the background is levelled, the sign of the best cut says little about the objects.
            levelled = any(part.move.levels for part in scored.candidate.parts) or scored.fit > 0.7
            suited = [m for m in moves.COMMON[Kind.GREY] if not levelled or m.tone * scored.rating.sign >= 0]
            self.greys.add(self.sizes.tries(suited, scored.candidate))
            self.greys.add(mixtures(self.greys, scored))
        return True

    def _threshold(self) -> bool:
        """Make masks of the next grey image, and try it in the place of the best program's own."""
        if (scored := self.greys.pick("cut")) is None:
            return False
        assert scored.rating is not None
        grey, rating = scored.candidate, scored.rating
        relief = rating.scale(grey) if rating.scale else grey
        cuts = [moves.THRESHOLD(relief, 1), moves.THRESHOLD(grey, 1)]
        cuts += [
            moves.HYSTERESIS(moves.THRESHOLD(relief, low), moves.THRESHOLD(relief, high))
            for low, high in HYSTERESES
        ]
        cuts.append(moves.OTSU(grey) if rating.sign > 0 else moves.DARK_OTSU(grey))
        if scored.fit < 0.5:
            cuts += self.sizes.tries(moves.PEAKS, grey)
        self.masks.add(cuts)
        for beam in dict.fromkeys([self.masks, self.results]):
            if beam.best is not None and (old := _relief_of(beam.best.candidate)) is not None:
                new = relief if old.move in moves.NORMALISATIONS else grey
                beam.add([beam.best.candidate.replaced({unscaled(old): grey, old: new})])
        return True

    def _extend_mask(self) -> bool:
        natural = self.natural.pop(0) if self.natural else None
        scored = next(iter(self.masks.add([natural])), None) if natural else self.masks.pick("extend")
        if scored is None or scored.candidate.weight >= HEAVIEST:
            return natural is not None or scored is not None
        mask = scored.candidate
        self.masks.add(selections(self.masks, mask, self._tones(mask)))
        if mask.kind is not Kind.MASK or (natural and self.planes and not self._holds_the_marked(mask)):
            return True
        self.masks.add(self.sizes.tries(moves.COMMON[Kind.MASK], mask))
        if natural:
            self._try_patterns(mask)
        self.masks.add(gates(self.greys, mask))
        if self.planes and scored is self.masks.best:
            self.masks.add(self.sizes.tries([moves.SNAP], mask, self._tones(mask)[0]))
            if self.results is self.masks and (upright := self._upright(mask)) is not None:
                self.masks.add(self.sizes.tries([moves.CLOSED_WALLS, moves.TRUE_WALLS], mask, upright))
        return True

    def _try_patterns(self, mask: Candidate) -> None:
        """Once, on a mask of many objects of which the marked are a few."""
        scored = self.masks.scored[mask]
        a_few = scored is not None and scored.fit < NEARLY_ALL and self._holds_the_marked(mask)
        if a_few and self.masks.mark("patterns", mask):
            for match in pattern_matches(self.masks, mask):  # one by one, so that a deadline loses none
                self.masks.add([match])

    def _holds_the_marked(self, mask: Candidate) -> bool:
        marks = [each.pixels for each in self.masks.marks]
        covered = sum(own.met(found)[0] for own, found in zip(marks, self.training.values(mask), strict=True))
        return covered > 0.8 * sum(own.totals[0] for own in marks)

    def _tones(self, objects: Candidate) -> list[Candidate]:
        """The grey images on which it is worth measuring the objects."""
        relief = _relief_of(objects)
        planes = [self.planes[0], *self.planes[4:5]] if self.planes else []
        return list(dict.fromkeys([relief, *planes] if relief else planes))

    def _separate(self) -> bool:
        if (scored := self.masks.pick("separate")) is None:
            return False
        mask, best = self._solid(scored.candidate), self.results.best
        grafts = [best.candidate.replaced({old: mask})] if best and (old := _mask_of(best.candidate)) else []
        found = self.results.add([moves.LABEL(mask), *grafts])
        if self.results.best is not best or best is None or scored is self.masks.best or not found:
            self.results.add(self._splits(mask))
        return True

    def _solid(self, mask: Candidate) -> Candidate:
        """Filled, if that costs nothing here: in another image a hole would break its object up."""
        if not self.planes or any(part.move in (moves.FILL, moves.SAFEGUARD) for part in mask.parts):
            return mask
        fits = {scored.candidate: scored.fit for scored in self.masks.add([mask, moves.SAFEGUARD(mask)])}
        safe = fits.get(moves.SAFEGUARD(mask), 0) > fits.get(mask, 0) - 0.002
        return moves.SAFEGUARD(mask) if safe else mask

    def _splits(self, mask: Candidate) -> Iterator[Candidate]:
        upright = self._upright(mask)
        for made in self.sizes.tries(moves.SPLITS, *filter(None, (mask, upright))):
            if self.training.suits(made):
                yield made
        blur = max(round(min(self.sizes.widths) / 6, 1), self.training.zoom)
        yield from self.sizes.tries([moves.FLOOD_DOMES], mask, depth := moves.DISTANCE(mask))
        yield from self.sizes.tries([moves.FLOOD_PEAKS, moves.FLOOD_DOMES], mask, moves.BLUR(depth, blur))
        if upright is not None:
            yield from self.sizes.tries([moves.AT_SADDLES], mask, upright)
            yield from self.sizes.tries([moves.FLOOD_PEAKS], mask, moves.BLUR(upright, 2 * blur))
        if upright is not None and self.crowded:
            walls = upright.operands[0] if upright.move is moves.NEGATED else moves.NEGATED(upright)
            yield moves.FLOOD_ALL(mask, walls)
            yield from self.sizes.tries([moves.BASINS], walls)

    def _upright(self, mask: Candidate) -> Candidate | None:
        """The grey image that a mask was cut from, with the objects bright."""
        if (relief := _relief_of(mask)) is None:
            return None
        return relief if self.training.cut(relief).sign > 0 else moves.NEGATED(relief)

    def _extend_labels(self) -> bool:
        if (scored := self.results.pick("extend")) is None:
            return False
        if scored.candidate.weight < HEAVIEST:
            self.results.add(selections(self.results, scored.candidate, self._tones(scored.candidate)))
            self.results.add(self.sizes.tries(moves.COMMON[Kind.LABELS], scored.candidate))
        return True

    @property
    def _gives(self) -> Kind:
        return Kind.MASK if self.results is self.masks else Kind.LABELS

    def _choose_regions(self) -> bool:
        if not self.planes or self.greys.best is None:
            return False

        def upright(grey: Candidate) -> Candidate:
            return grey if self.training.cut(grey).sign > 0 else moves.NEGATED(grey)

        plain = next((each for each in self.best_planes() if each.weight <= PLAIN), self.planes[0])
        self.hierarchies.fit_walls([self.planes[0], plain])
        plane = upright(moves.BLUR(plain, round(0.7 * self.training.zoom, 1)))
        other = plane.operands[0] if plane.move is moves.NEGATED else moves.NEGATED(plane)
        masks = [
            each.candidate for each in self.masks.leaders(hyper.RIVALS) if _is_a_plain_mask(each.candidate)
        ]
        planes = [plane, other, upright(self.greys.best.candidate)]
        return self.hierarchies.step(planes, next(iter(masks), None), self._gives)

    def _tune(self, beam: Beam) -> bool:
        """Tune the best candidate ever more finely, and then the next ones coarsely."""
        if (best := beam.best) is None:
            return False
        coarse = hyper.RATIOS[0]
        ratios = hyper.RATIOS if best.fit > 0.9 or beam is self.results else hyper.RATIOS[:2]
        for place, ratio in enumerate(ratios):
            if beam.mark(f"tune by {ratio}", start := best.candidate):
                if ratio == coarse:
                    best = beam.add([start, *rescalings(start), *on_other_planes(start, self.planes)])[0]
                result = tuned(beam, best, ratio)
                for done in ratios[: place + 1]:
                    beam.mark(f"tune by {done}", result.candidate)
                return True
        if (other := beam.pick(f"tune by {coarse}")) is not None:
            beam.mark(f"tune by {coarse}", tuned(beam, other, coarse).candidate)
        return other is not None

    def _revise(self, beam: Beam) -> bool:
        """Put a step into the best candidate, or change one. The edits least tried come first."""
        for scored in filter(None, [beam.best, *beam.leaders(6)]):
            edits = (
                list(revisions(scored.candidate, self.sizes)) if scored.candidate.weight < HEAVIEST else []
            )
            edits.sort(key=lambda edit: (self._edits[edit[0]], _promise(edit[2])))
            batch: list[Candidate] = []
            for kind, part, step in edits:
                if (made := scored.candidate.replaced({part: step})) not in beam.scored:
                    batch.append(made)
                    self._edits[kind] += 1
                    if len(batch) == REVISIONS_AT_ONCE:
                        break
            if batch:
                beam.add(batch)
                return True
        return False


def _is_a_plain_mask(candidate: Candidate) -> bool:
    return all(part.kind is not Kind.HIERARCHY for part in candidate.parts) and candidate.kind is Kind.MASK


def _promise(step: Candidate) -> tuple[bool, int]:
    return step.move in moves.RARE[step.kind], step.move.rank


def _relief_of(candidate: Candidate) -> Candidate | None:
    """The grey image that the program's first mask is cut from."""
    cuts = (part for part in candidate.parts if part.kind is Kind.MASK and part.operands)
    return next((cut.operands[0] for cut in cuts if cut.operands[0].kind is Kind.GREY), None)


def _mask_of(labels: Candidate) -> Candidate | None:
    """The mask that the program cuts into objects."""
    cuts = (part for part in labels.parts if part.kind is Kind.LABELS and part.operands)
    return next((cut.operands[0] for cut in cuts if cut.operands[0].kind is Kind.MASK), None)
