"""For each number that the search chose, the range that gives the same answer (Schmitt, §8.3.5.3)."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace

from dsl import core
from dsl.checker import check_script
from dsl.source import ScriptError
from dsl.syntax import Assignment, Expression, Number, Plateau, Script, map_parts, walk
from primitives.catalogue.kinds import Kind
from synth.search.budget import Budget
from synth.search.candidate import Measured, literal
from synth.search.likeness import alike
from synth.search.universe import Universe

# A grey-level step must redo the whole program, so it is tried at fewer values.
_COARSE = (1.2, 1.5, 2.0)
_FINE = (1.02, 1.05, 1.08, 1.12, 1.16, 1.2, 1.3, 1.4, 1.5, 1.7, 2.0, 2.5, 3.0, 4.0, 6.0)


def with_ranges(script: Script, universe: Universe, budget: Budget) -> Script:
    """The script with each range beside its step. The ends are values that were tried, on every image."""
    program = check_script(script)
    kinds = {step.name: step.kind for step in program.steps}
    statements = list(script.statements)
    for index, statement in enumerate(statements):
        if not isinstance(statement, Assignment):
            continue
        chosen = list(dict.fromkeys(part for part in walk(statement.value) if type(part) is Measured))
        ratios = _COARSE if kinds[statement.name] is Kind.GREY else _FINE
        plateaus = []
        for number in chosen:
            if number.value > 0 and not budget.spent:
                low, high = _range(_Trial(script, index, number, program.result, universe), ratios)
                which = number.value if len(chosen) > 1 and low < high else None
                plateaus.append(Plateau(low, high, which))
        statements[index] = replace(statement, plateaus=tuple(plateaus))
    return replace(script, statements=tuple(statements))


class _Trial:
    """The script with one of its numbers changed."""

    def __init__(
        self, script: Script, index: int, number: Measured, answer: core.Node, universe: Universe
    ) -> None:
        self.script, self.index, self.number, self.universe = script, index, number, universe
        self.answers = universe.values(answer)

    def differs(self, value: float) -> bool:
        def changed(part: Expression) -> Expression:
            return Number(value) if part == self.number else map_parts(part, changed)

        statements = list(self.script.statements)
        statement = statements[self.index]
        assert isinstance(statement, Assignment)
        statements[self.index] = replace(statement, value=changed(statement.value))
        try:
            result = check_script(Script(tuple(statements))).result
            pairs = zip(self.answers, self.universe.scenes, strict=True)
            return not all(alike(answer, scene(result), result.kind) for answer, scene in pairs)
        except ScriptError:
            return True


def _range(trial: _Trial, ratios: tuple[float, ...]) -> Iterator[float]:
    start = trial.number.value
    for power in (-1, 1):
        values = (float(f"{start * ratio**power:.2g}") for ratio in ratios)
        if isinstance(start, int) and start >= 3:
            values = (float(round(value)) for value in values)
        ladder = [literal(v).value for v in dict.fromkeys(values) if (v - start) * power > 0]
        same = bisect_left(ladder, True, key=trial.differs)
        yield ladder[same - 1] if same else start
