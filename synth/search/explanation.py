"""Why this program: the rules that made it, and what became of the others."""

from collections.abc import Iterator

from dsl.checker import check_script
from dsl.core import in_order
from dsl.syntax import Script
from synth.search.derivation import Derivation
from synth.search.engine import Search
from synth.terms import Term

_LONGEST_GOAL = 100


def explanation(best: Derivation, search: Search) -> str:
    lines = [line for how in best.choices.values() for line in _account(how, search)]
    ending = f"The search stopped after {search.universe.evaluations} evaluations: {search.stop}."
    return "\n".join([*lines, "", ending]).lstrip("\n")


def reasons(best: Derivation, script: Script) -> dict[str, str]:
    """For each statement of the script, the reason of the rule that wrote it."""
    writers: dict[bytes, str] = {}
    for how in best.choices.values():
        if how.rule is not None:
            for node in in_order(how.result.node):
                writers.setdefault(node.key, how.rule.reason)
    return {step.name: writers.get(step.work.key, "") for step in check_script(script).steps}


def _account(how: Derivation, search: Search) -> Iterator[str]:
    if how.rule is None:
        return
    goal = str(how.goal)
    yield ""
    yield goal if len(goal) <= _LONGEST_GOAL else goal[:_LONGEST_GOAL] + "..."
    yield f"  by {how.rule.name}{_settings(how)}: {how.rule.reason}"
    others = sorted(search.tried[how.goal], key=lambda candidate: candidate.merit, reverse=True)
    for rule in dict.fromkeys(other.rule for other in others if other.rule is not how.rule):
        rival = next(other for other in others if other.rule is rule)
        yield f"  passed over {rule and rule.name}{_settings(rival)}"
    for setback in dict.fromkeys(search.setbacks[how.goal]):
        yield f"  tried {setback.rule.name}: {setback.text}"


def _settings(how: Derivation) -> str:
    return f" ({', '.join([*how.parameters, f'score {how.score:.3f}'])})"


def failure(search: Search) -> str:
    """Why there is no program: the diagnoses of the goals that no rule met, the innermost first."""
    unmet = [goal for goal in reversed(search.setbacks) if not search.solved[goal] and isinstance(goal, Term)]
    setbacks = [setback for goal in unmet for setback in search.setbacks[goal]]
    reasons = list(dict.fromkeys(setback.text for setback in setbacks if setback.diagnosis))
    if reasons:
        return "; ".join(reasons[:3])
    details = "; ".join(dict.fromkeys(f"{s.rule.name} {s.text}" for s in search.setbacks[unmet[0]]))
    return f"no rule gives {unmet[0]} on this image" + f" ({details})" * bool(details)
