"""The images for which one program is sought: Schmitt's universe (§8.3.1)."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from hashlib import sha1
from itertools import zip_longest
from typing import Any

import numpy as np

from dsl import core
from dsl.interpreter import Cache, Evaluator, convert_inputs, gaps_of
from dsl.syntax import Input
from primitives.catalogue.kinds import Array, Kind
from primitives.errors import InputError
from primitives.inputs.calibration import Spacing
from primitives.inputs.labels import apparent_kind, common_kind
from synth.judging.agreement import Form
from synth.judging.judge import Judge, Verdict, pooled
from synth.judging.viewer import Viewer, Wanted
from synth.search.steps import Step
from synth.terms import MAIN_INPUT

FIELD = "the field"  # of a reduced copy; no input of a user's can have this name
CACHE_BYTES = 500 * 2**20
CACHE_BYTES_PER_PIXEL = 250  # room for the grey images under the search, and for the masks at hand


def _cache(scene: Mapping[str, Array], scenes: int) -> Cache:
    wanted = max(CACHE_BYTES_PER_PIXEL * scene[MAIN_INPUT].size, 2**25)
    return Cache(min(wanted, CACHE_BYTES // scenes))


def _kind_of(name: str, image: Array, measured: Collection[str]) -> Kind:
    """A channel whose levels are asked about is no mask, even if it has only two of them."""
    kind = apparent_kind(image, measured=name in measured)
    is_a_channel = name != MAIN_INPUT and name in measured
    return Kind.GREY if kind is Kind.MASK and is_a_channel and image.min() > 0 else kind


class Universe:
    """Evaluates candidates on every image. Equal sub-programs are computed once, in a bounded cache."""

    def __init__(
        self,
        scenes: Sequence[Mapping[str, Array]],
        names: Sequence[str],
        spacings: Sequence[Spacing] = (),
        *,
        without_defects: bool = True,
        measured: Collection[str] = (),
    ) -> None:
        """`without_defects`, the hot pixels and the black padding of a photograph count as missing."""
        self.names = list(names)
        seen: dict[str, set[Kind]] = {name: set() for name in scenes[0]}
        for scene, title in zip(scenes, names, strict=True):
            for name, image in scene.items():
                try:
                    seen[name].add(_kind_of(name, image, measured))
                except InputError as error:
                    raise InputError(f"{title if name == MAIN_INPUT else name}: {error}") from None
        kinds = {name: common_kind(found) for name, found in seen.items()}
        self.inputs = {name: Step(name, core.given(name, kind)) for name, kind in kinds.items()}
        declared = [
            core.declared(Input(name, kinds[name], without_defects=without_defects)) for name in kinds
        ]
        self.scenes = []
        for scene, spacing in zip_longest(scenes, spacings):
            images = convert_inputs(kinds, scene)
            gaps = {each.name: gaps_of(each, scene[each.name]) for each in declared}
            self.scenes.append(Evaluator(images, _cache(scene, len(scenes)), spacing, gaps))

    @classmethod
    def of(cls, scenes: Sequence[Evaluator], names: Sequence[str], kinds: Mapping[str, Kind]) -> "Universe":
        """Over evaluators that are ready, whose inputs are of known kinds."""
        universe = cls.__new__(cls)
        universe.names, universe.scenes = list(names), list(scenes)
        universe.inputs = {name: Step(name, core.given(name, kind)) for name, kind in kinds.items()}
        return universe

    @property
    def evaluations(self) -> int:
        return sum(scene.evaluations for scene in self.scenes)

    @cached_property
    def _sights(self) -> list[Viewer]:
        return [Viewer(scene.given[MAIN_INPUT], scene.given.get(FIELD)) for scene in self.scenes]

    def judged(self, node: core.Node, form: Form, judge: Judge, wanted: Wanted) -> Verdict:
        pairs = zip(self._sights, self.values(node), strict=True)
        return pooled([viewer.verdict(value, form, judge, wanted) for viewer, value in pairs])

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
        if (
            isinstance(node, core.Apply)
            and not node.physical
            and all(o.fixed or o.kind in _POOLED for o in node.operands)
        ):
            keywords = {name: self.pooled(value) for name, value in node.keywords.items()}
            return node.function(*map(self.pooled, node.arguments), **keywords)
        values = [value for value in self.values(node) if value == value]
        middle = float(np.median(np.array(values, float))) if values else np.nan
        return middle >= 0.5 if node.kind is Kind.TRUTH else middle

    def fingerprint(self, node: core.Node) -> bytes:
        """Equal for candidates with equal outputs, so that they merge."""
        if node.key not in self._fingerprints:
            self._fingerprints[node.key] = self._digest(node)
        return self._fingerprints[node.key]

    @cached_property
    def _fingerprints(self) -> dict[bytes, bytes]:
        return {}

    def _digest(self, node: core.Node) -> bytes:
        digest = sha1(node.kind.encode(), usedforsecurity=False)
        for value in self.values(node):
            for part in value.values() if isinstance(value, dict) else (value,):
                pixels = np.ascontiguousarray(part)
                digest.update(np.packbits(pixels).data if pixels.dtype == bool else pixels.data)
        return digest.digest()


_POOLED = (Kind.NUMBER, Kind.TRUTH, Kind.MEASURES)
