"""Finding the objects: rules propose on reduced views, and the best of them run at full size."""

import math
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import fmean

import numpy as np

from dsl.source import ScriptError
from dsl.syntax import Call, Name
from primitives.catalogue.kinds import Array, Kind
from primitives.compiling.payoff import load_numba
from primitives.errors import listed
from primitives.geodesy.labelling import labelled, numbered
from primitives.inputs.calibration import in_cubes
from primitives.inputs.conversion import as_grey
from synth.judging import scale
from synth.judging.agreement import Form
from synth.judging.judge import Judge, standard_judge
from synth.judging.scorer import LEAST_WIDTH, Scorer, Wanted, sampled, view_pixels, widest_zoom
from synth.probes.strokes import usual_width
from synth.probes.tones import is_blank, relief_height
from synth.rules.base import standard_rules
from synth.search.candidate import Candidate
from synth.search.chaining.explanation import accounts
from synth.search.chaining.ranking import (
    Leaders,
    Proposal,
    Source,
    by_agreement,
    by_confidence,
    log_odds,
    proposed,
)
from synth.search.chaining.rule_search import FIELD_GOAL, RuleSearch, Stop
from synth.search.derivation import Derivation, Finding, Judged
from synth.search.enlarging import enlarged
from synth.search.floors import FLOOR_REASON, LEAST_FILLING, floored
from synth.search.likeness import MOST_CHOICES, all_look_alike, distinct
from synth.search.scene import FIELD
from synth.search.universe import Universe
from synth.search.views import MOST_VIEWED, WORTH_CROPPING, upright, view
from synth.terms import MAIN_INPUT, Picture, Term, term

LEADING_PIXELS = 16e6  # that the leaders may go through at full size, together
FAINT = 0.15  # an image whose relief is under this share of the highest is left out of the views
MOST_LEADERS = MOST_CHOICES + 2  # that are run at full size
CARRIED = 9  # programs of single images, that run on a whole collection
SEARCHES_SHARE = 0.8  # of the budget; the rest is for those runs
LIKELY = 4  # proposals, where the best is doubtful
CLOSER = 2.5  # from one view to the next
Grounds = tuple[Derivation, ...]  # of the field, and of the specimen


@dataclass(eq=False, repr=False)
class Finder(RuleSearch):
    """A search that meets judged goals too. Each hands on the one finding that is picked, or else all.

    The `judge` scores the leaders at full size, and gives their confidence.
    """

    pick: int | None = 0
    judge: Judge = field(default_factory=standard_judge)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.findings: dict[Term, list[Derivation]] = {}
        self.searches: dict[Universe, RuleSearch] = {}  # one for each view

    def picking(self, pick: int) -> "Finder":
        """The search that would have been, had the judge preferred another finding."""
        other = replace(self, pick=pick)
        other.findings, other.searches = self.findings, self.searches
        other.tried, other.setbacks = dict(self.tried), dict(self.setbacks)
        # The findings rest on these, and a goal must be met the same way throughout.
        for found in filter(None, self.findings.values()):
            for ground in found[0].grounds:
                other.solved |= {goal: [how] for goal, how in ground.choices.items()}
        return other

    def _met(self, goal: Term) -> list[Derivation]:
        if goal.head not in self.base.effects or not self.base.effects[goal.head].judged:
            return super()._met(goal)
        self.tried[goal], self.setbacks[goal] = [], []
        if goal not in self.findings:
            self.findings[goal] = self._found(goal)
        found = self.findings[goal]
        return found if self.pick is None else found[self.pick : self.pick + 1] or found[:1]

    def _found(self, goal: Term) -> list[Derivation]:
        picture = goal.arguments[0]
        grounds = tuple(how for each in _field_and_specimen(picture) for how in self.solve(each)[:1])
        if len(grounds) < 2:
            return []
        load_numba()
        places = _to_be_viewed(self.universe.values(grounds[1].result.node))
        if self.pick is None or len(self.universe.scenes) == 1:  # marks speak for all the images at once
            leaders = self._run(goal, grounds, self._proposals(goal, grounds, places), MOST_LEADERS)
            return self.choices_among(by_confidence(leaders, self.judge))
        return self.choices_among(self._for_the_collection(goal, grounds, places))

    def _for_the_collection(self, goal: Term, grounds: Grounds, places: list[int]) -> Leaders:
        """A few images are searched one by one, as time allows, and the best programs of each run on all."""
        sources: dict[Derivation, Source] = {}
        carried: list[Proposal] = []
        start = self.budget.used
        for done, place in enumerate(places):
            if done and self.budget.used + (self.budget.used - start) / done > SEARCHES_SHARE:
                break
            proposals = {each.how: each for each in self._proposals(goal, grounds, [place])}
            alone = replace(self, universe=Universe([self.universe.scenes[place]], self.universe.kinds))
            leaders = alone._run(goal, grounds, list(proposals.values()), MOST_LEADERS)
            choices = self.choices_among(by_confidence(leaders, self.judge))
            for how in choices[: math.ceil(CARRIED / len(places))]:
                finding = how.findings[-1]
                sources[finding.proposal] = Source(place, how.own_score, finding.confidence)
                carried.append(proposals[finding.proposal])
        carried.sort(key=lambda proposal: -sources[proposal.how].score)
        return by_agreement(self._run(goal, grounds, carried, CARRIED), sources)

    def _run(self, goal: Term, grounds: Grounds, proposals: list[Proposal], most: int) -> Leaders:
        """The first that are worth running at full size, with their results on a reduced copy."""
        field, specimen = (self._upright(how.result) for how in grounds)
        affordable = LEADING_PIXELS / sum(scene.size for scene in self.universe.scenes)
        proposals = proposals[: int(np.clip(affordable, 2, most))]
        proposals = [each for each in proposals if each.how.score >= scale.HOPELESS * proposals[0].how.score]
        scorers, zoom = list(map(Scorer, specimen, field)), min((each.zoom for each in proposals), default=1)
        leaders: dict[Derivation, Sequence[Array]] = {}
        for proposal in proposals:
            if leaders and self.budget.spent:
                break
            with suppress(ScriptError):  # an element that has grown past its limit
                how = self._at_full_size(goal, proposal, grounds, scorers)
                # Reduced at once: the cache may not hold two results of a large image.
                values = self._upright(how.result)
                leaders[how] = [numbered(sampled(labelled(x), min(zoom, *x.shape))) for x in values]
        return leaders

    def choices_among(self, leaders: Leaders) -> list[Derivation]:
        """The first few, less those whose results look like an earlier one's."""

        def repeats(one: Derivation, other: Derivation) -> bool:
            return all_look_alike(leaders[one], leaders[other], one.findings[-1].judged.form)

        return distinct(leaders, repeats)

    def _proposals(self, goal: Term, grounds: Grounds, places: list[int]) -> list[Proposal]:
        """The worthiest first. A closer view is taken only where the last one shows the objects poorly."""
        if not places:
            return []
        whole = self._specimens(grounds, places)
        is_thin = bool({"lines", "marks"} & set(goal.arguments)) or "ridges" in self.prior.traits
        form = Form.LINES if is_thin else Form.OBJECTS
        seen = Term(goal.head, (Picture(MAIN_INPUT), *goal.arguments[1:]))
        zoom = widest_zoom(max((scene.shape for scene in whole.scenes), key=math.prod), form)
        proposals: list[Proposal] = []
        while True:
            search = self._search_of(whole, zoom, form)
            found = list(proposed(search, seen, zoom))
            self.setbacks[goal] += search.setbacks[seen]
            self.stop = Stop.BUDGET if search.stop is Stop.BUDGET else self.stop
            is_worse = bool(proposals) and (not found or found[0].worth < proposals[0].worth)
            proposals = sorted(proposals + found, key=lambda proposal: -proposal.worth)
            if zoom == 1 or is_worse or self.budget.spent or (found and _are_seen_well(found)):
                return proposals
            zoom = max(1, round(zoom / CLOSER))

    def _specimens(self, grounds: Grounds, places: list[int]) -> Universe:
        """Those of some images, with their fields, at full size."""
        field, specimen = (how.result for how in grounds)
        if (key := (specimen, *places)) not in self.universe.views:
            shown = []
            for place in places:
                scene, turned = self.universe.scenes[place], self._uprights[place]
                inputs = {MAIN_INPUT: turned(scene(specimen.node)), FIELD: turned(scene(field.node))}
                shown.append(scene.like(inputs))
            self.universe.views[key] = Universe(shown, {MAIN_INPUT: specimen.kind, FIELD: Kind.MASK})
        return self.universe.views[key]

    @cached_property
    def _uprights(self) -> list[Callable[[Array], Array]]:
        """A user's own rules may seek a direction."""
        return [
            upright(scene) if self.base is standard_rules() else np.asarray for scene in self.universe.scenes
        ]

    def _upright(self, picture: Candidate) -> list[Array]:
        return [
            turned(x) for turned, x in zip(self._uprights, self.universe.values(picture.node), strict=True)
        ]

    def _search_of(self, whole: Universe, zoom: int, form: Form) -> RuleSearch:
        if (zoom, form) not in whole.views:
            pixels = view_pixels(len(whole.scenes[0].shape), form) / WORTH_CROPPING
            whole.views[zoom, form] = Universe(view(whole.scenes, zoom, pixels), whole.kinds)
        if (seen := whole.views[zoom, form]) not in self.searches:
            self.searches[seen] = RuleSearch(
                self.base, seen, self.budget, self.prior, self.evidence, region_scores=self.region_scores
            )
        return self.searches[seen]

    def _at_full_size(
        self, goal: Term, proposal: Proposal, grounds: Grounds, scorers: list[Scorer]
    ) -> Derivation:
        how, form, inputs = proposal.how, proposal.verdict.form, proposal.search.universe.inputs
        field, specimen = (ground.result for ground in grounds)
        standing = {inputs[MAIN_INPUT]: specimen, inputs[FIELD]: field if self._leaves_out(field) else None}
        first = self.universe.scenes[0]
        parts = enlarged(how.result, proposal.zoom, len(first.shape), standing, in_cubes(1, 1, first.spacing))
        moved = self._floored(goal, parts[how.result], form)
        parts = {part: moved.get(new, new) for part, new in parts.items() if not part.is_input}
        result = parts[how.result]
        fits = self._fits(result, form, scorers)
        fit = fmean(fits.values())
        score = math.sqrt(proposal.verdict.score * fit)
        where = f"on a copy reduced {proposal.zoom} times" if proposal.zoom > 1 else "at full size"
        if len(scorers) > 1:
            where = f"in {listed(proposal.search.universe.names, 'and')}, {where}"
        finding = Finding(
            Judged(result, form, score),
            proposal=how,
            in_the_image=goal.arguments[0] == Picture(MAIN_INPUT),
            fits=fits,
            blank=frozenset(range(len(scorers))).difference(fits),
            account=(f"{goal}, sought {where}:", *(f"  {line}" for line in accounts(how, proposal.search))),
            reasons=_reasons(how, parts, moved),
            signs={**proposal.signs, "score at full size": log_odds(fit)},
        )
        own_score = how.score * score / proposal.verdict.score
        wanted = (self.prior.wanted.among(x) for x in self.universe.values(result.node))
        if self.prior.wanted != Wanted() and not any(each is not None and each.any() for each in wanted):
            own_score *= scale.UNLIKELY  # the confidence knows nothing of the size that was asked for
        return Derivation(
            goal, result, None, own_score, notes=how.all_notes, grounds=grounds, finding=finding
        )

    def _leaves_out(self, field: Candidate) -> bool:
        """Whether it does more than an evaluator, which keeps masks out of the pixels that hold no data."""
        for scene in self.universe.scenes:
            inside, has_data = scene(field.node), scene.grid.field
            if not (inside if has_data is None else inside[has_data]).all():
                return True
        return False

    def _floored(self, goal: Term, found: Candidate, form: Form) -> dict[Candidate, Candidate]:
        if self.pick is None:  # whoever takes all the findings goes on to change them, and sets a floor then
            return {}
        if form is not Form.REGION:
            return floored(found, self.universe.scenes)
        return floored(found, self.universe.scenes, 0 if "texture" in goal.arguments else LEAST_FILLING)

    def _fits(self, result: Candidate, form: Form, scorers: list[Scorer]) -> dict[int, float]:
        """The judge's score on each image by its place, but for controls, which are empty or full."""
        values = self._upright(result)
        places = [place for place, value in enumerate(values) if value.min() < value.max()]
        return {
            place: scorers[place].fit(values[place], form, self.judge, self.prior.wanted)
            for place in places or range(len(values))
        }


def _field_and_specimen(picture: Hashable) -> tuple[Hashable, Hashable]:
    """Their goals. A plane that a rule has made of the image has the image's field, or one that it names."""
    match picture:
        case Candidate(expression=Call("filled_in", (_, Name(field)))):
            return picture.bindings[field], picture
    field_goal = term("field_of", picture) if isinstance(picture, Picture) else FIELD_GOAL
    return field_goal, term("specimen", picture, field_goal)


def _reasons(
    how: Derivation, parts: dict[Candidate, Candidate], moved: dict[Candidate, Candidate]
) -> dict[bytes, str]:
    """By the key of each statement at full size, the reason of the rule that wrote it."""
    reasons: dict[bytes, str] = {}
    for old, new in moved.items():
        if old in new.operands:
            reasons[new.node.key] = FLOOR_REASON
            parts = {part: old if made == new else made for part, made in parts.items()}
    for each in how.choices.values():
        for part in each.result.parts:
            if each.rule and part in parts:
                reasons.setdefault(parts[part].node.key, each.rule.reason)
    return reasons


def _to_be_viewed(images: list[Array]) -> list[int]:
    """The places of a few images, spread over those that are no blank controls."""
    places = [place for place, image in enumerate(images) if not is_blank(image)]
    if len(places) < 2:
        return places
    heights = {place: relief_height(as_grey(images[place])) for place in places}
    places = [place for place in places if heights[place] >= FAINT * max(heights.values())]
    return sorted({places[round(each)] for each in np.linspace(0, len(places) - 1, MOST_VIEWED)})


def _are_seen_well(proposals: list[Proposal]) -> bool:
    best = proposals[0]
    likely, margin = (proposals[:LIKELY], 1.5) if best.how.score < scale.DOUBTFUL else ([best], 1)
    results = (x for each in likely for x in each.search.universe.values(each.verdict.result.node))
    return min(map(usual_width, results)) >= margin * LEAST_WIDTH[best.verdict.form]
