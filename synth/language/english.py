"""Reading a question in controlled English."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from importlib.resources import files
from itertools import product
from typing import Any

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedInput

from primitives.keeping import kept
from synth.errors import QuestionError
from synth.language.complaints import Objection, not_understood, require_plausible_nouns
from synth.language.lattice import Lattice, terminal
from synth.language.meanings import (
    clauses,
    comparisons,
    facts,
    markers,
    nouns,
    phrases,
    predicates,
    requests,
    summaries,
)
from synth.language.meanings.phrases import Misreading, Reading, merged
from synth.rules.vocabulary.lexicon import Lexicon

MOST_WORDS = 60
MOST_COMBINATIONS = 20_000  # of the meanings of neighbouring phrases
_OWN_WORD = -3  # the cost of a user's word, which must beat a longer built-in phrase too
_READINGS_KEPT = 8  # for each stretch of words


@kept
def _grammar() -> Lark:
    rules = files("synth.language").joinpath("english.lark").read_text("utf-8")
    roles = sorted(set(re.findall(r"\b[A-Z][A-Z_]+\b", re.sub(r"//.*", "", rules))))
    terminals = (terminal(role.lower()) for role in roles)
    grammar = Lark(
        "\n".join([rules, *terminals]), lexer="dynamic", ambiguity="explicit", maybe_placeholders=False
    )
    # For each item that expects a symbol, lark predicts all the rules that it can lead to, which takes most
    # of its time. The symbol's own rules are enough, as their items predict in their turn.
    for symbol, predicted in getattr(grammar.parser.parser, "predictions", {}).items():
        predicted[:] = [rule for rule in predicted if rule.origin == symbol]
    return grammar


@cache
def _meaning(rule: str) -> Callable[..., Any]:
    modules = (phrases, clauses, requests, summaries, facts, markers, nouns, predicates, comparisons)
    return next(getattr(module, rule) for module in modules if hasattr(module, rule))


def read_english(
    question: str, lexicon: Lexicon, inputs: list[str], channels: Sequence[str] = ()
) -> list[Reading]:
    """The readings of a question, the most natural first. Each value is a term."""
    lattice = Lattice.of(question, lexicon, inputs, channels)
    if not lattice.words:
        raise QuestionError('the question asks for nothing; try "count the particles"')
    if len(lattice.words) > MOST_WORDS:
        raise QuestionError(f"a request is longer than the limit of {MOST_WORDS} words; ask it in parts")
    try:
        tree = _grammar().parse(str(lattice))
    except UnexpectedInput as error:
        stuck = lattice.word_at(error.pos_in_stream or 0) if isinstance(error, UnexpectedCharacters) else None
        raise not_understood(lattice, stuck) from None
    reader = _Reader(lattice)
    readings = reader.readings(tree)
    if not readings:
        raise Objection(reader.objections[0]) if reader.objections else not_understood(lattice, None)
    require_plausible_nouns(lattice, lexicon)
    return [replace(reading, traits=reading.traits | lattice.traits) for reading in readings]


class _Reader:
    """Gives each node of an ambiguous tree its cheapest few meanings."""

    def __init__(self, lattice: Lattice) -> None:
        self.lattice = lattice
        self.objections: list[str] = []
        self._known: dict[int, list[Reading]] = {}
        self._combinations = 0

    def readings(self, node: Tree[Token] | Token) -> list[Reading]:
        if isinstance(node, Token):
            # Each phrase costs one, so a longer phrase wins over its words taken apart.
            spans = self.lattice.spans(node.type.lower(), str(node))
            return [
                Reading(span, cost=_OWN_WORD if span.is_own else 1, traits=frozenset(span.traits))
                for span in spans
            ]
        if id(node) not in self._known:
            children = [self.readings(child) for child in node.children]
            if node.data == "_ambig":
                found = [reading for child in children for reading in child]
            else:
                found = [*filter(None, (self._combined(node.data, parts) for parts in product(*children)))]
            distinct: dict[Any, Reading] = {}
            for reading in sorted(found, key=lambda reading: reading.cost):
                distinct.setdefault(reading.value, reading)
            self._known[id(node)] = list(distinct.values())[:_READINGS_KEPT]
        return self._known[id(node)]

    def _combined(self, rule: str, parts: tuple[Reading, ...]) -> Reading | None:
        self._combinations += 1
        if self._combinations > MOST_COMBINATIONS:
            raise QuestionError("the question can be read in too many ways; say it more briefly, or in parts")
        try:
            meaning = _meaning(str(rule))(*(part.value for part in parts))
        except Misreading as objection:
            self.objections += objection.args
            return None
        own = meaning if isinstance(meaning, Reading) else Reading(meaning)
        return merged(own.value, (*parts, own))
