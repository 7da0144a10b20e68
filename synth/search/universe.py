"""The images for which one program is sought: Schmitt's universe (§8.3.1)."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from dsl import core
from dsl.source import ScriptError
from primitives.catalogue.kinds import Kind
from primitives.errors import InputError
from synth.judging.agreement import Form
from synth.judging.judge import Verdict, pooled
from synth.search.candidate import Candidate, input_of
from synth.search.evidence import Evidence
from synth.search.likeness import fingerprint
from synth.search.scene import Scene

_POOLED = (Kind.NUMBER, Kind.TRUTH, Kind.MEASURES)


class Universe:
    """Evaluates candidates on every image. Candidates with equal outputs are scored once."""

    def __init__(self, scenes: Sequence[Scene], kinds: Mapping[str, Kind]) -> None:
        self.scenes, self.kinds = list(scenes), kinds
        self.names = [scene.name for scene in scenes]
        self.inputs = {name: input_of(kind, name) for name, kind in kinds.items()}
        self.views: dict[Hashable, Universe] = {}  # the reduced ones that have been made of it
        self._fingerprints: dict[bytes, Hashable] = {}
        self._verdicts: dict[Hashable, Verdict] = {}

    @property
    def evaluations(self) -> int:
        own = sum(scene.evaluations for scene in self.scenes)
        return own + sum(view.evaluations for view in self.views.values())

    def without(self, places: Collection[int]) -> "Universe":
        """Itself, if that would leave no image."""
        others = [scene for place, scene in enumerate(self.scenes) if place not in places]
        return Universe(others, self.kinds) if places and others else self

    def values(self, node: core.Node) -> list[Any]:
        return [scene(node) for scene in self.scenes]

    def results(self, node: core.Node) -> list[Any]:
        """The values as the user gets them: on each image's own grid, and tables with their units."""
        return [scene.results(node)[0] for scene in self.scenes]

    def pooled(self, node: core.Node) -> Any:
        """One value for all the images: their objects pooled, the median number, the majority of a test."""
        node = node.work
        if len(self.scenes) == 1 or node.fixed:
            return self.scenes[0](node)
        if node.kind is Kind.MEASURES:
            return np.concatenate(self.values(node))
        if isinstance(node, core.Apply) and _takes_pooled(node):
            keywords = {name: self.pooled(value) for name, value in node.keywords.items()}
            try:
                return node.function(*map(self.pooled, node.arguments), **keywords)
            except InputError as error:  # as on one image
                raise ScriptError(str(error)) from None
        values = [value for value in self.values(node) if not np.isnan(value)]
        middle = float(np.median(np.array(values, float))) if values else np.nan
        return middle >= 0.5 if node.kind is Kind.TRUTH else middle

    def fingerprint(self, node: core.Node) -> Hashable:
        if node.key not in self._fingerprints:
            self._fingerprints[node.key] = node.kind, fingerprint(self.values(node))
        return self._fingerprints[node.key]

    def verdict(self, candidate: Candidate, form: Form, evidence: Evidence) -> Verdict:
        """The mean score over the images, and for all their objects the probability of being a true one."""
        if (key := (self.fingerprint(candidate.node), form, evidence)) not in self._verdicts:
            self._verdicts[key] = pooled([evidence(scene, candidate, form) for scene in self.scenes])
        return self._verdicts[key]


def _takes_pooled(node: core.Apply) -> bool:
    return not node.physical and all(operand.fixed or operand.kind in _POOLED for operand in node.operands)
