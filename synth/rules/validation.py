"""A malformed rule or word is rejected when it is loaded, not when a question first needs it."""

import re
from collections.abc import Collection, Hashable, Mapping
from math import prod

from dsl.calls import matched
from dsl.checker import Function, Recipe, standard_functions
from dsl.source import Position, error_at
from dsl.syntax import Call, Expression, Name, Text, walk
from primitives.errors import did_you_mean, listed
from synth.rules import model
from synth.rules.model import PLACEHOLDER, Effect, Rule, Word, expressions_of
from synth.rules.vocabulary.lexicon import spelt_out
from synth.rules.vocabulary.roles import ROLES
from synth.terms import MAIN_INPUT, NEGATION, Slot, Term, slots, subterms

MOST_WORDINGS = 2000
_BINDING = model.Find | model.Choice | model.Sweep | model.Do | model.Judgement
_PUBLIC = "docs/extending.md lists the built-in effects and probes that a rule file can rely on"


def term_fault(whole: Hashable, effects: Mapping[str, Effect]) -> str | None:
    """What is wrong with the effects that a term names, if anything."""
    for part in subterms(whole):
        if isinstance(part, Term):
            effect = effects.get(part.head.removeprefix(NEGATION) if part.arguments else part.head)
            if effect is None:
                return f"unknown effect '{part.head}'{did_you_mean(part.head, effects)}"
            if len(effect.parameters) != len(part.arguments):
                usage = f"{effect.name}({', '.join(effect.parameters)})"
                return f"{usage} takes {len(effect.parameters)} argument(s), not {len(part.arguments)}"
    return None


def _require_term(
    whole: Hashable, known: set[str], effects: Mapping[str, Effect], position: Position | None
) -> None:
    if fault := term_fault(whole, effects):
        raise error_at(position, f"{fault} ({_PUBLIC})")
    for name in slots(whole) - known:
        hint = f"; write {name}() for the effect" if name in effects else did_you_mean(name, known)
        raise error_at(position, f"unknown name '{name}'{hint}")


def validate_word(word: Word, effects: Mapping[str, Effect]) -> None:
    role = ROLES.get(word.role)
    if role is None:
        raise error_at(word.position, f"'{word.role}' is not a role of words{did_you_mean(word.role, ROLES)}")
    if not all(re.search(r"\S", phrase) for phrase in word.phrases):
        raise error_at(word.position, "a word cannot be empty")
    for phrase in word.phrases:
        choices = [part.count("|") + 1 + part.endswith("?") for part in phrase.split()]
        if prod(choices) > MOST_WORDINGS:
            raise error_at(word.position, f"a phrase has over {MOST_WORDINGS} wordings; offer fewer choices")
        if not all(map(str.strip, spelt_out(phrase))):
            raise error_at(word.position, f"all of '{phrase}' may be left out; one word must stay")
    if (word.meaning is None) != (role.slots is None):
        raise error_at(
            word.position, f"a {word.role} {'needs a' if word.meaning is None else 'takes no'} 'means'"
        )
    if role.slots is not None:
        _require_term(word.meaning, set(role.slots), effects, word.position)
        if role.gives_term and not isinstance(word.meaning, Term):
            raise error_at(
                word.position, f"a {word.role} means an effect, applied to {listed(role.slots or ['()'])}"
            )


def validate_traits(entry: Word | Rule, known: Collection[str]) -> None:
    if isinstance(entry, Word):
        named = [(trait, entry.position) for trait in entry.traits]
    else:
        named = [(c.trait, c.position) for c in entry.clauses if isinstance(c, model.Shows | model.Given)]
    for trait, position in named:
        if trait not in known:
            raise error_at(position, f"'{trait}' is not a trait{did_you_mean(trait, known)}")


def validate_rule(rule: Rule, effects: Mapping[str, Effect], functions: Mapping[str, Function]) -> None:
    known = {MAIN_INPUT, *slots(rule.pattern)}
    _require_term(rule.pattern, known, effects, rule.position)
    parameters: set[str] = set()
    for clause in rule.clauses:
        for expression in expressions_of(clause):
            _require_known(expression, known, functions)
        _require_placeholders(clause, known)
        match clause:
            case model.Find(name, goal):
                _require_term(goal, known, effects, clause.position)
                if goal == Slot(name):  # `when NAME is KIND` gives no new value
                    continue
                if not isinstance(goal, Term):
                    raise error_at(clause.position, "'find' takes an effect, as in find y = holes(x)")
            case model.Check(parameter=str(name)) if name not in parameters:
                message = f"only a measured parameter can be adjusted, and '{name}' is not one"
                raise error_at(clause.position, message + did_you_mean(name, parameters))
            case model.Choice(name):
                parameters.add(name)
        if isinstance(clause, _BINDING) and clause.name:
            if clause.name in known:
                raise error_at(clause.position, f"'{clause.name}' already has a value in this rule")
            known.add(clause.name)
    if isinstance(rule.result, model.Refusal):
        _require_placeholders(rule.result, known)
    elif isinstance(rule.result, Text):
        raise error_at(rule.result.position, "a rule returns an image, a number or a table, and not a text")
    else:
        _require_known(rule.result, known, functions)
    for part in (part for expression in rule.program_text for part in walk(expression)):
        if isinstance(part, Call) and part.name not in standard_functions():
            raise error_at(
                part.position, f"'{part.name}' is a probe and cannot stand in a program; 'measure' it first"
            )


def _require_placeholders(clause: model.Clause | model.Refusal, known: set[str]) -> None:
    for text in (value for value in vars(clause).values() if isinstance(value, str)):
        for name in set(PLACEHOLDER.findall(text)) - known:
            raise error_at(clause.position, f"unknown name '{{{name}}}'{did_you_mean(name, known)}")


def _require_known(expression: Expression, known: set[str], functions: Mapping[str, Function]) -> None:
    words: set[str] = set()
    for part in walk(expression):
        if isinstance(part, Name) and part.name not in known | words | functions.keys():
            raise error_at(
                part.position, f"unknown name '{part.name}'{did_you_mean(part.name, known | words)}"
            )
        if not isinstance(part, Call):
            continue
        function = functions.get(part.name)
        if function is None:
            hint = did_you_mean(part.name, functions)
            raise error_at(part.position, f"unknown function '{part.name}'{hint} ({_PUBLIC})")
        parameters = function.parameters if isinstance(function, Recipe) else function.signature.parameters
        words.update(word for parameter in parameters for word in parameter.words)
        if isinstance(function, Recipe) or not function.is_attribute:
            matched(part, parameters)
