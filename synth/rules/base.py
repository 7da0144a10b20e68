"""The rule base: all the effects, words and rules, with each effect's rules in rank order."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache, cached_property
from importlib.resources import files
from typing import cast

from dsl.checker import Function, Recipe, standard_functions
from dsl.source import Position, error_at
from dsl.syntax import Call, Expression, walk
from primitives.catalogue.ranks import catalogue, declared_in
from primitives.keeping import kept
from synth.rules.extension import free_names, renamed
from synth.rules.model import Effect, Entry, Rule, Traits, Word
from synth.rules.parser import parse_rules
from synth.rules.validation import validate_rule, validate_traits, validate_word
from synth.rules.vocabulary.lexicon import Lexicon
from synth.terms import Term, subterms, without_negations

# Effects that need no rule: the search or the reader of the question puts something else in their place.
BUILT_IN = {"moved", "picked", "among", "unsaid", "operator"}


@cache
def rule_functions() -> Mapping[str, Function]:
    """What a rule may call: the language's functions, and the probes."""
    found = {probe.name: probe for probe in declared_in("synth.probes")}
    assert not found.keys() & standard_functions().keys(), "a probe has the name of an operator"
    return {**standard_functions(), **found}


class RuleBase:
    """`own_words` are a user's, and `aliases` give the names under which the user's effects are kept."""

    def __init__(
        self,
        entries: Iterable[Entry],
        own_words: Iterable[Word] = (),
        aliases: Mapping[str, str] | None = None,
    ) -> None:
        self.own_words, self.aliases = tuple(own_words), aliases or {}
        # Goals come with their negations spelt out, so patterns must too.
        self.entries = tuple(
            replace(entry, pattern=cast(Term, without_negations(entry.pattern)))
            if isinstance(entry, Rule)
            else entry
            for entry in entries
        )
        self.effects: dict[str, Effect] = {}
        self.words = [entry for entry in self.entries if isinstance(entry, Word)]
        self.rules = [entry for entry in self.entries if isinstance(entry, Rule)]
        places: dict[str, Position | None] = {}  # the rules of a family share their name and their place
        for entry in self.entries:
            if isinstance(entry, Effect) and self.effects.setdefault(entry.name, entry) is not entry:
                raise error_at(
                    entry.position, f"the effect '{entry.name}' is already declared; choose another name"
                )
            if isinstance(entry, Rule) and places.setdefault(entry.name, entry.position) != entry.position:
                raise error_at(entry.position, f"there is already a rule '{entry.name}'; choose another name")
        # For each trait, the name of its group.
        self.traits = {
            t: entry.name for entry in self.entries if isinstance(entry, Traits) for t in entry.members
        }
        for word in self.words:
            validate_traits(word, self.traits)
            validate_word(word, self.effects)
        for rule in self.rules:
            validate_traits(rule, self.traits)
            validate_rule(rule, self.effects, rule_functions())
        for name in self.effects.keys() - BUILT_IN - {rule.pattern.head for rule in self.rules}:
            raise error_at(self.effects[name].position, f"no rule obtains the effect '{name}'")

    def extended(self, files: Iterable[tuple[str, str]]) -> "RuleBase":
        """With the entries of further rule files, each given as its text and its name.

        A file keeps the meaning of its own effects, rules and nouns, whatever names a later release takes.
        """
        added = [entry for file in files for entry in parse_rules(*file)]
        effects = free_names([entry.name for entry in added if isinstance(entry, Effect)], self.effects)
        taken = {rule.name for rule in self.rules}
        rules = free_names([entry.name for entry in added if isinstance(entry, Rule)], taken)
        added = [renamed(entry, effects, rules) for entry in added]
        return RuleBase([*self.entries, *added], (each for each in added if isinstance(each, Word)), effects)

    @cached_property
    def lexicon(self) -> Lexicon:
        return Lexicon(self.words, self.effects.values(), self.own_words)

    @cached_property
    def argument_words(self) -> set[str]:
        """The words that effects take as arguments, such as the name of a side."""
        templates = [*(word.meaning for word in self.words), *(rule.pattern for rule in self.rules)]
        return {part for template in templates for part in subterms(template) if isinstance(part, str)}

    @cached_property
    def ranked(self) -> dict[str, list[Rule]]:
        """Each effect's rules: first those selective for a criterion that it names, the simplest first."""
        by_effect: dict[str, list[Rule]] = {name: [] for name in self.effects}
        for rule in sorted(self.rules, key=self._rank):
            by_effect[rule.pattern.head].append(rule)
        return by_effect

    def _rank(self, rule: Rule) -> tuple[bool, int, int]:
        operators = catalogue()
        used = list(operators_in(rule.program_text))
        named = set(self.effects[rule.pattern.head].criteria)
        selective = any(named.intersection(operators[name].facts.criteria) for name in used)
        complexity = max(map(operators.complexity, used), default=-1)  # a rule with no operator costs nothing
        return not selective, complexity, -max(map(operators.selectivity, used), default=0)


def operators_in(expressions: Iterable[Expression]) -> Iterator[str]:
    """A recipe of the standard library costs what its operators do."""
    for call in (part for expression in expressions for part in walk(expression) if isinstance(part, Call)):
        if call.name in catalogue():
            yield call.name
        elif isinstance(recipe := standard_functions().get(call.name), Recipe):
            yield from operators_in(line.value for line in recipe.definition.body)


@kept
def standard_rules() -> RuleBase:
    paths = sorted(files("synth").joinpath("knowledge").iterdir(), key=lambda path: path.name)
    texts = ((path.read_text("utf-8"), path.name) for path in paths if path.name.endswith(".rules"))
    base = RuleBase(entry for text in texts for entry in parse_rules(*text))
    _ = base.lexicon, base.ranked  # so that they are kept too
    return base
