"""Why this program: the rules that made it, and what became of the others."""

from collections.abc import Hashable, Iterator

from dsl.checker import check_script
from dsl.core import in_order
from dsl.syntax import Script
from primitives.errors import MorphsynthError
from synth.errors import NoProgramError, QuestionError
from synth.search.chaining.rule_search import RuleSearch
from synth.search.derivation import Derivation
from synth.terms import Size, Term, subterms, without_negations

_LONGEST_GOAL = 100


def explanation(best: Derivation, search: RuleSearch) -> str:
    ending = f"The search stopped after {search.universe.evaluations} evaluations: {search.stop}."
    return "\n".join([*accounts(best, search), "", ending]).lstrip("\n")


def accounts(best: Derivation, search: RuleSearch) -> list[str]:
    return [line for how in best.choices.values() for line in _account(how, search)]


def reasons(best: Derivation, script: Script) -> dict[str, str]:
    """For each statement of the script, the reason of the rule that wrote it."""
    writers: dict[bytes, str] = {}
    for how in best.choices.values():
        writers = {**(how.finding.reasons if how.finding else {}), **writers}
        if how.rule is not None:
            for node in in_order(how.result.node):
                writers.setdefault(node.key, how.rule.reason)
    return {step.name: writers.get(step.work.key, "") for step in check_script(script).steps}


def _account(how: Derivation, search: RuleSearch) -> Iterator[str]:
    if how.finding is not None:
        yield from ("", *how.finding.account)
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


def failure(search: RuleSearch, question: Term) -> MorphsynthError:
    """Why there is no program: the diagnoses of the goals that it needed and that no rule met."""
    unmet: list[Hashable] = [without_negations(question)]
    for goal in unmet:
        needed = dict.fromkeys(setback.unmet for setback in search.setbacks.get(goal, ()))
        unmet += [each for each in needed if each in search.setbacks and each not in unmet]
    setbacks = [setback for goal in reversed(unmet) for setback in search.setbacks.get(goal, ())]
    diagnoses = [setback for setback in setbacks if setback.diagnosis]
    if diagnoses:
        why = "; ".join(list(dict.fromkeys(setback.text for setback in diagnoses))[:3])
    else:
        details = dict.fromkeys(f"{s.rule.name} {s.text}" for s in search.setbacks.get(unmet[-1], ()))
        why = f"no rule gives {unmet[-1]} on this image" + (f" ({'; '.join(details)})" if details else "")
    # A number of the user's that an operator refuses is bad input, and no failure of the search.
    states_a_size = any(isinstance(part, float | Size) for part in subterms(question))
    is_bad_input = states_a_size and diagnoses and all(setback.refused for setback in diagnoses)
    error = QuestionError if is_bad_input else NoProgramError
    return error(f"I read the question as {question}, but found no program: {why}")
