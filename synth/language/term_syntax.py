"""Reading a question written as a term, such as `count(round(particles))`."""

from collections.abc import Hashable, Mapping

from lark import Lark, Token, Tree, UnexpectedInput

from dsl.reading import canonical_unit
from dsl.source import Source
from primitives.errors import did_you_mean
from primitives.keeping import kept
from synth.errors import QuestionError
from synth.rules.model import Effect
from synth.rules.validation import term_fault
from synth.terms import MAIN_INPUT, Picture, Size, Slot, Term, term

DEEPEST_TERM = 20
_GRAMMAR = r"""
?start: term "?"?
term: NAME ("(" (term ("," term)*)? ")")? | NUMBER UNIT?
UNIT: /(nm|[uµμ]m|mm|cm)[23²³]?/
NAME: /[^\W\d]\w*/
NUMBER: /-?[0-9]*\.?[0-9]+(e[+-]?[0-9]{1,2})?/
%ignore /\s+/
"""


@kept
def _grammar() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", maybe_placeholders=False)


def read_term(question: str, effects: Mapping[str, Effect], words: set[str], inputs: list[str]) -> Term:
    """`words` are those that rules take as arguments, such as the names of the sides."""
    source = Source(question)
    try:
        tree = _grammar().parse(source.text)
    except UnexpectedInput as error:
        message = "this is not a term such as count(round(particles)); check its brackets and commas"
        raise QuestionError(source.at(error.line, error.column).pointing(message)) from None

    def built(node: Tree[Token], depth: int) -> Hashable:
        name, *arguments = node.children
        assert isinstance(name, Token)
        position = source.at(name.line or 1, name.column or 1)
        if depth > DEEPEST_TERM:
            raise QuestionError(position.pointing(f"the term is nested more than {DEEPEST_TERM} deep"))
        if name.type == "NUMBER":
            return Size(float(name), canonical_unit(str(arguments[0]))) if arguments else float(name)
        if not arguments and name in inputs:
            return term("objects", Picture(str(name)))
        if not arguments and name == MAIN_INPUT:
            return Picture(str(name))
        if not arguments and name in words and (name not in effects or effects[name].parameters):
            return str(name)
        if fault := term_fault(Term(str(name), tuple(Slot("") for _ in arguments)), effects):
            hint = "" if arguments or "?" in fault else did_you_mean(name, [*inputs, *words])
            raise QuestionError(position.pointing(fault + hint))
        parts = tuple(built(part, depth + 1) for part in arguments if isinstance(part, Tree))
        already = name == "objects" and isinstance(parts[0], Term) and parts[0].head == "objects"
        return parts[0] if already else Term(str(name), parts)

    whole = built(tree, 0)
    if not isinstance(whole, Term):
        raise QuestionError(f"'{question.strip()}' names no effect; try count(particles)")
    return whole
