"""Running one rule on one goal: its tests, its parameters, and their adjustment after a failure."""

import math
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Protocol

import numpy as np

from dsl import core, syntax
from dsl.printer import show_expression
from dsl.source import ScriptError, error_at
from dsl.syntax import Expression, Name
from primitives.catalogue.kinds import Kind
from primitives.errors import listed
from primitives.remedies import message_of
from synth.judging.agreement import Form
from synth.judging.judge import Verdict
from synth.judging.prior import Prior
from synth.rules import model
from synth.rules.model import PLACEHOLDER, Rule
from synth.search.candidate import Candidate, Measured, literal, source
from synth.search.derivation import Derivation, Judged, Note
from synth.search.likeness import alike
from synth.search.statements import Binding, checked, written
from synth.search.universe import Universe
from synth.terms import MAIN_INPUT, Picture, Size, Slot, Term, replaced, title_of, without_negations

MOST_ADJUSTMENTS = 4
SWEEP_RATIO = 1.25
MOST_SWEEP_STEPS = 14


@dataclass(frozen=True)
class Setback:
    """Why a rule gave nothing on one of its paths. A `diagnosis` comes from a failed success test."""

    rule: Rule
    text: str
    diagnosis: bool
    unmet: Hashable | None = None  # the goal that it needed, and that no rule met
    refused: bool = False  # an operator did not take what it was given


@dataclass(frozen=True)
class _State:
    bindings: Mapping[str, Binding]
    grounds: tuple[Derivation, ...] = ()
    score: float = 1.0
    lateness: int = 0
    notes: tuple[Note, ...] = ()
    verdict: Judged | None = None
    shown: Mapping[str, float] = field(default_factory=dict)
    # For each parameter: the clause that set it, the state before that, and the values tried so far.
    origins: Mapping[str, tuple[int, "_State", tuple[float, ...]]] = field(default_factory=dict)

    def bind(self, name: str, value: Binding) -> "_State":
        fields: dict[str, Any] = dict(vars(self), bindings={**self.bindings, name: value})
        return _State(**fields)  # `replace` is slow


class Solver(Protocol):
    """What an attempt needs of the search."""

    universe: Universe
    prior: Prior

    def solve(self, goal: Hashable) -> list[Derivation]: ...

    def verdict(self, candidate: Candidate, form: Form) -> Verdict: ...

    def to_beat(self, goal: Term) -> float: ...

    def least_score(self, best: float, rule: Rule | None) -> float: ...


class Attempt:
    def __init__(
        self,
        rule: Rule,
        goal: Term,
        arguments: Mapping[str, Hashable],
        search: Solver,
    ) -> None:
        self.rule = rule
        self.goal = goal
        self.arguments = arguments
        self.search = search
        self.universe = search.universe
        self.setbacks: list[Setback] = []
        # An argument that the rule only hands on to other goals is not worked out here.
        needed = [name for name in arguments if name in rule.names_used or name in rule.kinds]
        self.clauses = (*(model.Find(name, Slot(name)) for name in needed), *rule.clauses)

    def candidates(self) -> Iterator[Derivation]:
        return self._resume(0, _State({MAIN_INPUT: self.universe.inputs[MAIN_INPUT]}))

    def _resume(self, index: int, state: _State) -> Iterator[Derivation]:
        try:
            if index < len(self.clauses):
                yield from self._run(index, state)
            elif isinstance(self.rule.result, model.Refusal):
                self._fail(self._worded(self.rule.result.text, state), diagnosis=True)
            else:
                yield self._conclusion(self.rule.result, state)
        except ScriptError as error:
            text = f"cannot be computed here: {message_of(error).worded({}).splitlines()[0]}"
            self.setbacks.append(Setback(self.rule, text, diagnosis=True, refused=True))

    def _run(self, index: int, state: _State) -> Iterator[Derivation]:
        match clause := self.clauses[index]:
            case model.Find():
                for following in self._find(clause, state):
                    yield from self._resume(index + 1, following)
                return
            case model.Choice(name, options):
                values = dict.fromkeys(self._parameter(option, state) for option in options)
                for lateness, value in enumerate(values, state.lateness):
                    yield from self._set(index, replace(state, lateness=lateness), name, value, ())
                return
            case model.Sweep():
                yield from self._sweep(index, clause, state)
                return
            case model.When(test) if not self._value(test, state, Kind.TRUTH):
                self._fail(f"does not apply, as it needs {show_expression(test)}")
                return
            case model.Check():
                voters = self._voters(state)
                verdicts = voters.values(self._node(clause.test, state, Kind.TRUTH))
                if 2 * sum(map(bool, verdicts)) < len(verdicts):
                    yield from self._adjust(clause, state)
                    return
                if failing := [name for name, ok in zip(voters.names, verdicts, strict=True) if not ok]:
                    doubt = f"on {listed(failing, 'and')}: {self._worded(clause.diagnosis, state)}"
                    state = replace(state, notes=(*state.notes, Note(doubt, doubt=True)))
            case model.Do(name, value, comment):
                step = written(name, self._titled(value), state.bindings, self._worded(comment, state))
                state = state.bind(name, step)
            case model.Score(value):
                state = replace(state, score=state.score * _share(self._value(value, state, Kind.NUMBER)))
            case model.Judgement():
                state = self._judged(clause, state)
                least = self.search.least_score(self.search.to_beat(self.goal), self.rule)
                if clause is self.rule.last_judgement and state.verdict and state.verdict.score < least:
                    self._fail("was far behind another, to the judge")
                    return
            case model.Given(trait) if trait not in self.search.prior.traits:
                return
            case model.Shows(trait, None):
                state = replace(state, shown={**state.shown, trait: 1.0})
                if self.search.prior.hope(trait, state.shown) <= self.search.to_beat(self.goal):
                    self._fail(
                        f"was not needed: the question does not suggest '{trait}', and another did well"
                    )
                    return
            case model.Shows(trait, degree) if degree and self.search.prior.bears_on(trait):
                # Only the degree of a trait that the words suggest counts, and some are slow to measure.
                share = self._value(degree, state, Kind.NUMBER) if trait in self.search.prior.traits else 0
                state = replace(state, shown={**state.shown, trait: _share(share)})
            case model.Remark(is_doubt, text, test) if test is None or self._value(test, state, Kind.TRUTH):
                state = replace(state, notes=(*state.notes, Note(self._worded(text, state), is_doubt)))
        yield from self._resume(index + 1, state)

    def _judged(self, clause: model.Judgement, state: _State) -> _State:
        step = self._result(clause.result, state)
        if step.kind not in (Kind.MASK, Kind.LABELS):
            raise error_at(clause.position, f"the judge takes a mask or labels, not {step.kind.phrase}")
        verdict = self.search.verdict(step, clause.form)
        state = replace(state, verdict=Judged(step, clause.form, verdict.score))
        if clause.name is None:
            return state
        probabilities = core.Constant(
            Kind.MEASURES, b"probabilities" + step.node.key, True, verdict.probabilities
        )
        return state.bind(clause.name, source(clause.name, probabilities))

    def _find(self, clause: model.Find, state: _State) -> Iterator[_State]:
        known: dict[str, Hashable] = {name: _as_argument(value) for name, value in state.bindings.items()}
        known |= {MAIN_INPUT: Picture(MAIN_INPUT), **self.arguments}
        goal = replaced(clause.goal, {Slot(name): value for name, value in known.items()})
        wanted = self.rule.kinds.get(clause.name)
        if isinstance(goal, float | str | Measured | Size):
            if wanted is None or (Kind.WORD if isinstance(goal, str) else Kind.NUMBER) in wanted:
                yield state.bind(clause.name, _as_binding(goal))
            return
        candidates = self.search.solve(goal)
        if not candidates:
            self.setbacks.append(
                Setback(self.rule, f"found no way to {goal}", False, without_negations(goal))
            )
        for candidate in candidates:
            if wanted is not None and candidate.result.kind not in wanted:
                self._fail(f"does not apply to {candidate.result.kind.phrase}")
            elif candidate.agrees_with(state.grounds):
                grounds, shown = (*state.grounds, candidate), {**state.shown, **candidate.shown}
                yield replace(state.bind(clause.name, candidate.result), grounds=grounds, shown=shown)

    def _parameter(self, expression: Expression, state: _State) -> syntax.Number | Name:
        if isinstance(expression, syntax.Text):
            return Name(expression.value)
        value = float(self._value(expression, state, Kind.NUMBER))
        if not math.isfinite(value):
            raise ScriptError(f"there is nothing on which to measure {show_expression(expression)}")
        return literal(value if value.is_integer() else float(f"{value:.3g}"), Measured)

    def _set(
        self, index: int, state: _State, name: str, value: syntax.Number | Name, tried: tuple[float, ...]
    ) -> Iterator[Derivation]:
        tried = (*tried, value.value) if isinstance(value, syntax.Number) else tried
        following = replace(state.bind(name, value), origins={**state.origins, name: (index, state, tried)})
        return self._resume(index + 1, following)

    def _adjust(self, check: model.Check, state: _State) -> Iterator[Derivation]:
        """Move the parameter first; only when that leads nowhere does the search turn to another rule."""
        diagnosis = self._worded(check.diagnosis, state)
        if check.parameter is not None and check.adjusted is not None:
            index, before, tried = state.origins[check.parameter]
            value = self._parameter(check.adjusted, state)
            if (
                isinstance(value, syntax.Number)
                and value.value not in tried
                and len(tried) <= MOST_ADJUSTMENTS
            ):
                self._fail(f"{diagnosis}, so {check.parameter} goes from {tried[-1]:g} to {value.value:g}")
                yield from self._set(index, before, check.parameter, value, tried)
                return
        self._fail(diagnosis, diagnosis=True)

    def _sweep(self, index: int, sweep: model.Sweep, state: _State) -> Iterator[Derivation]:
        low, high = (float(self._value(end, state, Kind.NUMBER)) for end in (sweep.low, sweep.high))
        if not 0 < low <= high < math.inf:
            self._fail(f"does not apply: there is no {sweep.name} between {low:.3g} and {high:.3g}")
            return
        rungs = min(MOST_SWEEP_STEPS, 1 + math.ceil(math.log(high / low, SWEEP_RATIO)))
        ladder = dict.fromkeys(
            literal(float(f"{value:.2g}"), Measured) for value in np.geomspace(low, high, rungs)
        )
        outcomes = [next(self._set(index, state, sweep.name, value, ()), None) for value in ladder]
        plateaus: list[list[Derivation]] = []
        for before, outcome in pairwise([None, *outcomes]):
            if outcome is not None and before is not None and self._same_result(before, outcome):
                plateaus[-1].append(outcome)
            elif outcome is not None:
                plateaus.append([outcome])
        for plateau in plateaus:
            middle = plateau[(len(plateau) - 1) // 2]
            yield replace(middle, own_score=middle.own_score * (1 - 0.3 / len(plateau)))

    def _same_result(self, first: Derivation, second: Derivation) -> bool:
        pairs = zip(
            self.universe.values(first.result.node), self.universe.values(second.result.node), strict=True
        )
        return all(alike(*pair, first.result.kind, tolerance=0.03) for pair in pairs)

    def _result(self, expression: Expression, state: _State) -> Candidate:
        step = state.bindings.get(expression.name) if isinstance(expression, Name) else None
        return (
            step if isinstance(step, Candidate) else written(None, self._titled(expression), state.bindings)
        )

    def _titled(self, expression: Expression) -> Expression:
        """A text such as `"{m}"` names the term that the slot stands for, less those of the other slots."""
        if isinstance(expression, syntax.Text) and (slot := PLACEHOLDER.fullmatch(expression.value)):
            others = [value for name, value in self.arguments.items() if name != slot[1]]
            return syntax.Text(title_of(self.arguments.get(slot[1], slot[0]), others) or "value")
        return syntax.map_parts(expression, self._titled)

    def _conclusion(self, result: Expression, state: _State) -> Derivation:
        step = self._result(result, state)
        self.universe.values(step.node)  # so that a step that cannot be computed fails its own rule
        parameters = tuple(f"{name} = {_shown(state.bindings[name])}" for name in state.origins)
        return Derivation(
            self.goal,
            step,
            self.rule,
            state.score,
            lateness=state.lateness,
            parameters=parameters,
            notes=state.notes,
            grounds=state.grounds,
            own_verdict=state.verdict,
            shown=state.shown,
            likelihood=self.search.prior.likelihood(state.shown),
        )

    def _node(self, expression: Expression, state: _State, kind: Kind) -> core.Node:
        if (node := checked(expression, state.bindings)).kind is not kind:
            raise error_at(expression.position, f"this must be {kind.phrase}, not {node.kind.phrase}")
        return node

    def _value(self, expression: Expression, state: _State, kind: Kind) -> Any:
        return self._voters(state).pooled(self._node(expression, state, kind))

    def _voters(self, state: _State) -> Universe:
        """Blank controls have no say in a test or a measure of the objects, however many they are."""
        if len(self.universe.scenes) == 1:
            return self.universe
        findings = (finding for ground in state.grounds for finding in ground.findings)
        return self.universe.without({place for finding in findings for place in finding.blank})

    def _worded(self, text: str, state: _State) -> str:
        def shown(name: str) -> str:
            return _shown(state.bindings[name]) if name in state.bindings else str(self.arguments[name])

        return PLACEHOLDER.sub(lambda found: shown(found[1]), text)

    def _fail(self, text: str, *, diagnosis: bool = False) -> None:
        self.setbacks.append(Setback(self.rule, text, diagnosis))


def _share(value: float) -> float:
    return float(np.clip(np.nan_to_num(value), 0, 1))


def _as_binding(argument: float | str | Measured | Size) -> Binding:
    if isinstance(argument, Size):
        return syntax.Quantity(literal(argument.value).value, argument.unit)
    if isinstance(argument, Measured):
        return argument
    return Name(argument) if isinstance(argument, str) else literal(argument)


def _as_argument(value: Binding) -> Hashable:
    if isinstance(value, Measured | Candidate):
        return value
    if isinstance(value, syntax.Quantity):
        return Size(float(value.value), value.unit)
    return value.name if isinstance(value, Name) else float(value.value)


def _shown(value: Binding) -> str:
    return str(value) if isinstance(value, Candidate) else show_expression(value)
