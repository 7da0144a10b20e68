"""The search for the best hierarchy. Each design gets its own score, and races with all other programs."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from primitives.catalogue.kinds import Kind
from primitives.objects.attributes import area
from synth.learning.growing.regions import Design, first_designs, outlined_objects, with_fitted_score
from synth.learning.growing.walls import fitted_walls
from synth.learning.scoring.beams import ResultBeam, Scored
from synth.search import moves
from synth.search.candidate import Candidate
from synth.search.regions.families import HIERARCHIES

USUAL_HALF_WIDTH = 12  # on wider objects, the cues to outlines are wider too
CRUMB = 0.15  # of a small marked object; smaller regions are left out of the hierarchy
AT_ONCE = 4
FAR_BEHIND = 0.8  # of the best fit; then the design is not worth varying
COST = 10  # of a design, in candidates


class HierarchySearch:
    def __init__(
        self, results: ResultBeam, picture: Candidate, half_width: float, before: "HierarchySearch | None"
    ) -> None:
        """It goes on from the reliefs and the best design of the search `before`, if there was one."""
        self.results, self.picture = results, picture
        self.design: Design | None = before.design if before else None
        self.walls: list[Candidate] | None = before.walls if before else None
        self._is_carried = self.design is not None
        self.unit = max(results.training.zoom, half_width / USUAL_HALF_WIDTH)
        truths = [outlined_objects(marks) for marks in results.marks]
        self.truths = [truth for truth in truths if truth is not None]
        self.is_possible = len(self.truths) == len(truths) and any(truth.any() for truth in self.truths)
        self._best: Scored | None = None
        self._tried: set[Design] = set()

    def fit_walls(self, planes: Sequence[Candidate]) -> None:
        if self.walls is None:
            self.walls = list(
                fitted_walls(self.results.training, self.truths, self.picture, planes, self.unit)
            )
            self.results.training.budget.count(COST)

    def step(self, planes: Sequence[Candidate], mask: Candidate | None, gives: Kind) -> bool:
        """False if nothing is left to try with this mask and these planes, which have the objects bright."""
        training, before = self.results.training, self._best
        designs = [each for each in dict.fromkeys(self._designs(planes, mask)) if each not in self._tried]

        def fitted(design: Design) -> tuple[Design, Candidate | None]:
            return design, with_fitted_score(design, training, self.truths)

        def as_result(objects: Candidate) -> Candidate:
            return objects if gives is Kind.LABELS else moves.TO_MASK(objects)

        self._tried.update(designs[:AT_ONCE])
        leader = None
        for design, objects in list(training.budget.each(fitted, designs[:AT_ONCE])):
            training.budget.count(COST)
            for scored in self.results.add([as_result(objects)] if objects else []):
                if self._best is None or scored.loss < self._best.loss:
                    self._best, self.design, leader = scored, design, objects
        if leader is not None and before is not None and self._keeps_up():
            self.results.add(map(as_result, self._refined(leader, mask)))
        return bool(designs)

    @cached_property
    def _least_region(self) -> float:
        areas = np.concatenate(list(map(area, self.truths)))
        return CRUMB * float(np.quantile(areas, 0.1))

    def _designs(self, planes: Sequence[Candidate], mask: Candidate | None) -> Iterator[Design]:
        zoom = self.results.training.zoom
        firsts = first_designs(self.picture, planes, self.walls or (), zoom, self._least_region)
        if self.design is not None:
            yield self.design
        if not self._is_carried or not self._keeps_up():
            yield from firsts[: len(self.walls or ()) + 2 * len(HIERARCHIES)]
        if self.design is not None and self._keeps_up():
            yield from self.design.varied(planes, mask)
        yield from firsts[: len(self.walls or ())]

    def _keeps_up(self) -> bool:
        leader = self.results.best
        return self._best is None or leader is None or self._best.fit > FAR_BEHIND * leader.fit

    def _refined(self, objects: Candidate, mask: Candidate | None) -> Iterator[Candidate]:
        """The same objects, with other outlines."""
        zoom = self.results.training.zoom
        yield from (moves.GROW(objects, zoom), moves.GROW(objects, 2 * zoom), moves.SHRINK(objects, zoom))
        for part in objects.parts:
            if part.move is moves.CRESTS:
                yield moves.FLOOD_ALL(objects, part.operands[0])
                if mask is not None:
                    yield moves.FLOOD_MASK(objects, part.operands[0], mask)
