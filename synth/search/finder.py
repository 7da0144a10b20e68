"""Finding the objects: rules propose on reduced copies, the judge ranks, and the leaders run at full size."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import repeat
from statistics import fmean

import numpy as np

from dsl.core import in_order
from dsl.interpreter import Cache
from dsl.source import ScriptError
from primitives.catalogue.kinds import Array
from primitives.compiling.payoff import load_numba
from primitives.geodesy.labelling import labelled, numbered
from primitives.inputs.calibration import in_cubes
from primitives.inputs.conversion import as_grey
from synth.judging.agreement import Form, agreement
from synth.judging.judge import CONFIDENCE
from synth.judging.viewer import LEAST_WIDTH, Viewer, sampled
from synth.probes.strokes import usual_width
from synth.probes.tones import is_blank, relief_height
from synth.search.derivation import Derivation, Finding, Judged
from synth.search.engine import RuleSearch, Stop
from synth.search.enlarging import Enlarger
from synth.search.explanation import accounts
from synth.search.floors import FLOOR_REASON, LEAST_FILLING, floored
from synth.search.likeness import look_alike
from synth.search.steps import Step
from synth.search.universe import FIELD, Universe
from synth.search.views import view, zooms
from synth.terms import MAIN_INPUT, Picture, Term, term

MOST_CHOICES = 6
LEADING_PIXELS = 16e6  # that the leaders may go through at full size, together
DOUBTFUL = 0.5  # under this score, a closer view is tried whatever the size of the objects
NOTHING = 0.05  # under this score, a proposal is no better than none
FAINT = 0.15  # an image whose relief is under this share of the highest is left out of the views
HOPELESS = 0.25  # a share of the best score, under which a runner-up is not worth showing


@dataclass(frozen=True)
class _Proposal:
    how: Derivation
    verdict: Judged
    search: RuleSearch
    zoom: int


@dataclass(eq=False, repr=False)
class Finder(RuleSearch):
    """A search that meets judged goals too. Each hands on the one finding that is picked, or else all."""

    pick: int | None = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        self.findings: dict[Term, list[Derivation]] = {}
        self.views: dict[tuple[bytes, int, Form], RuleSearch] = {}

    @property
    def evaluations(self) -> int:
        return sum(search.universe.evaluations for search in (self, *self.views.values()))

    def picking(self, pick: int) -> "Finder":
        """The search that would have been, had the judge preferred another finding."""
        other = replace(self, pick=pick)
        other.findings, other.views = self.findings, self.views
        # The findings rest on these, and a goal must be met the same way throughout.
        for found in self.findings.values():
            other.solved |= {
                goal: [how]
                for first in found[:1]
                for ground in first.grounds
                for goal, how in ground.choices.items()
            }
        other.tried, other.setbacks = dict(self.tried), dict(self.setbacks)
        return other

    def _met(self, goal: Term) -> list[Derivation]:
        if not self.base.effects[goal.head].judged:
            return super()._met(goal)
        self.tried[goal], self.setbacks[goal] = [], []
        if goal not in self.findings:
            self.findings[goal] = self._found(goal)
        found = self.findings[goal]
        return found if self.pick is None else found[self.pick : self.pick + 1] or found[:1]

    def _found(self, goal: Term) -> list[Derivation]:
        picture = goal.arguments[0]
        # A plane that a rule has made of the image has the image's field.
        field_goal = term("field_of", picture if isinstance(picture, Picture) else Picture(MAIN_INPUT))
        grounds = [*self.solve(field_goal)[:1], *self.solve(term("specimen", picture, field_goal))[:1]]
        if len(grounds) < 2:
            return []
        load_numba()
        field, specimen = (how.result for how in grounds)
        if not (shown := _worth_viewing(self.universe.values(specimen.node))):
            return []
        proposals = [
            each for each in self._proposals(goal, specimen, field, shown) if each.verdict.score > NOTHING
        ]
        pixels = sum(math.prod(scene.shape) for scene in self.universe.scenes)
        viewers = list(map(Viewer, *(self.universe.values(step.node) for step in (specimen, field))))
        del proposals[int(np.clip(LEADING_PIXELS / pixels, 2, MOST_CHOICES + 1)) :]
        proposals = [each for each in proposals if each.how.score >= HOPELESS * proposals[0].how.score]
        zoom = min((proposal.zoom for proposal in proposals), default=1)
        leaders: dict[Derivation, list[Array]] = {}
        for proposal in proposals:
            if leaders and self.budget.spent:
                break
            with suppress(ScriptError):  # an element that has grown past its limit
                how = self._at_full_size(goal, proposal, tuple(grounds), viewers)
                # Reduced at once: the cache may not hold two results of a large image.
                values = self.universe.values(how.result.node)
                leaders[how] = [numbered(sampled(labelled(x), zoom)) for x in values]
        return self._distinct(leaders)

    def _distinct(self, leaders: dict[Derivation, list[Array]]) -> list[Derivation]:
        """The best first, each with its confidence. They are compared on their reduced copies."""
        copies: dict[Derivation, list[Array]] = {}
        for how in sorted(leaders, key=lambda leader: -leader.own_score):
            judged, own = how.findings[-1].judged, leaders[how]
            alike = (all(map(look_alike, own, other, repeat(judged.form))) for other in copies.values())
            if len(copies) < MOST_CHOICES and not any(alike):
                copies[how] = own
        return [self._with_confidence(how, copies) for how in copies]

    def _proposals(self, goal: Term, specimen: Step, field: Step, shown: list[int]) -> list[_Proposal]:
        """The best first. A closer view is taken only where the last one shows the objects poorly."""
        scenes = [self.universe.scenes[place] for place in shown]
        images, fields = ([scene(step.node) for scene in scenes] for step in (specimen, field))
        form = self._view_for(goal)
        seen = Term(goal.head, (Picture(MAIN_INPUT), *goal.arguments[1:]))
        proposals: list[_Proposal] = []
        for zoom in zooms(max((each.shape for each in fields), key=math.prod), form):
            if (key := (specimen.node.key, zoom, form)) not in self.views:
                copies = view(images, fields, specimen.node.kind, zoom, form, self._cache)
                self.views[key] = self._search_of(copies, zoom)
            search = self.views[key]
            found = [_Proposal(how, how.verdict, search, zoom) for how in search.solve(seen) if how.verdict]
            self.setbacks[goal] += search.setbacks[seen]
            self.stop = Stop.BUDGET if search.stop is Stop.BUDGET else self.stop
            worse = bool(proposals) and (not found or found[0].how.score < proposals[0].how.score)
            proposals = sorted(proposals + found, key=lambda proposal: -proposal.how.score)
            if worse or self.budget.spent or (found and _is_seen_well(found[0])):
                break
        return proposals

    def _view_for(self, goal: Term) -> Form:
        thin = bool({"lines", "marks"} & set(goal.arguments)) or "ridges" in self.prior.traits
        return Form.LINES if thin else Form.OBJECTS

    def _cache(self, size: int) -> Cache:
        """For one reduced copy."""
        return Cache(size)

    def _search_of(self, universe: Universe, zoom: int) -> RuleSearch:
        prior = replace(self.prior, wanted=self.prior.wanted.reduced(zoom))
        search = RuleSearch(self.base, universe, self.budget, prior, self.shuffle, self.judge)
        field = term("field_of", Picture(MAIN_INPUT))
        search.solved[field] = [Derivation(field, universe.inputs[FIELD])]
        return search

    def _at_full_size(
        self, goal: Term, proposal: _Proposal, grounds: tuple[Derivation, ...], viewers: list[Viewer]
    ) -> Derivation:
        how, (field, specimen) = proposal.how, (ground.result for ground in grounds)
        fields: list[Array] = self.universe.values(field.node)
        # The evaluator itself keeps masks out of the pixels that hold no data.
        pairs = zip(fields, (scene.grid.field for scene in self.universe.scenes), strict=True)
        part = (
            None if all(own.all() if known is None else own[known].all() for own, known in pairs) else field
        )
        inputs = proposal.search.universe.inputs
        steps = {inputs[MAIN_INPUT].node.key: specimen, inputs[FIELD].node.key: part}
        cubes = in_cubes(1, 1, self.universe.scenes[0].spacing)
        enlarged = Enlarger(proposal.zoom, fields[0].ndim, steps, cubes)
        found, form = enlarged(how.result), proposal.verdict.form
        moved = self._floored(goal, found, form)
        result = moved.get(found, found)
        fits = self._fits(result, form, viewers)
        fit, blank = fmean(fits.values()), frozenset(range(len(viewers))).difference(fits)
        score = (proposal.verdict.score + fit) / 2
        reasons: dict[bytes, str] = {}
        for each in how.choices.values():
            for node in in_order(each.result.node):
                if each.rule and (made := enlarged.made.get(node.key)) and node.key not in steps:
                    reasons.setdefault(made.node.key, each.rule.reason)
        for old, new in moved.items():
            is_the_floor = old in new.operands.values()
            reasons[new.node.key] = FLOOR_REASON if is_the_floor else reasons.get(old.node.key, "")
        where = f"on a copy reduced {proposal.zoom} times" if proposal.zoom > 1 else "at full size"
        account = (f"{goal}, sought {where}:", *(f"  {line}" for line in accounts(how, proposal.search)))
        measures = proposal.search.verdict(proposal.verdict.step.node, form).measures
        signs = {**measures, "loss at full size": proposal.verdict.score - fit}
        in_the_image = goal.arguments[0] == Picture(MAIN_INPUT)
        finding = Finding(Judged(result, form, score), in_the_image, 0, fits, blank, account, reasons, signs)
        own_score = how.score * score / max(proposal.verdict.score, 1e-9)
        return Derivation(
            goal, result, None, own_score, notes=tuple(how.all_notes), grounds=grounds, finding=finding
        )

    def _floored(self, goal: Term, found: Step, form: Form) -> dict[Step, Step]:
        if self.pick is None:  # whoever takes all the findings goes on to change them, and sets a floor then
            return {}
        if form is not Form.REGION:
            return floored(found, self.universe.scenes)
        return floored(found, self.universe.scenes, 0 if "texture" in goal.arguments else LEAST_FILLING)

    def _fits(self, result: Step, form: Form, viewers: list[Viewer]) -> dict[int, float]:
        """The judge's score on each image by its place, but for controls, which are empty or full."""
        values = self.universe.values(result.node)
        places = [place for place, value in enumerate(values) if value.min() < value.max()]
        return {
            place: viewers[place].fit(values[place], form, self.judge, self.prior.wanted)
            for place in places or range(len(values))
        }

    def _with_confidence(self, how: Derivation, copies: dict[Derivation, list[Array]]) -> Derivation:
        """The judge's score flatters the best of many, and more so where its rivals find other objects."""
        finding = how.findings[-1]
        first = min(finding.fits)
        own, form = copies[how][first], finding.judged.form
        weights = np.array([other.own_score + 1e-3 for other in copies]) ** 4
        shared = [agreement(own, other[first], form) for other in copies.values()]
        signs = {
            **finding.signs,
            "score": how.own_score,
            "agreement of the rivals": float(np.average(shared, weights=weights)),
            "scored by pixels": float(form is not Form.OBJECTS),
            "lines": float(form is Form.LINES),
        }
        confidence = float(self.judge.expected(CONFIDENCE, signs))
        return replace(how, finding=replace(finding, confidence=confidence, signs=signs))


def _worth_viewing(images: list[Array]) -> list[int]:
    """The places of the images that are no blank controls."""
    places = [place for place, image in enumerate(images) if not is_blank(image)]
    if len(places) < 2:
        return places
    heights = {place: relief_height(as_grey(images[place])) for place in places}
    return [place for place in places if heights[place] >= FAINT * max(heights.values())]


def _is_seen_well(proposal: _Proposal) -> bool:
    widths = map(usual_width, proposal.search.universe.values(proposal.verdict.step.node))
    return proposal.how.score >= DOUBTFUL and min(widths) >= LEAST_WIDTH[proposal.verdict.form]
