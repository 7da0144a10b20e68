"""What every parser that embeds expressions shares: tree building, and syntax errors in plain words."""

import math
import re
import unicodedata
from importlib.resources import files
from typing import Any

from lark import Lark, Token, UnexpectedCharacters, UnexpectedInput, UnexpectedToken, v_args
from lark.exceptions import VisitError
from lark.tree import Tree
from lark.visitors import Transformer_NonRecursive

from dsl import syntax
from dsl.source import Position, ScriptError, Source, error_at
from dsl.syntax import Call, Expression, Iteration, Name
from primitives.errors import did_you_mean, listed

LONGEST_TEXT = 200_000
DEEPEST_NESTING = 64
_TERMINALS = {
    "NAME": "a name",
    "NUMBER": "a number",
    "TEXT": "a text in double quotes",
    "_FROM_CHANNEL": "'from channel'",
    "SIDES": "a pixel size, such as 0.5 um or 2x0.5x0.5 um",
    "_NEWLINE": "the end of the line",
    "$END": "the end of the file",
}
_INFIX = {"OR", "AND", "COMPARE", "BAR", "AMPERSAND", "PLUS", "MINUS", "STAR", "SLASH"}
_CLAUSES = {"_WITHIN", "REPEATED", "UNTIL", "ULTIMATE", "ANTI_ULTIMATE"}
_OPTIONAL = {"COMMENT", "UNIT", "_VERSION", "_GRID", "_UP", "_AT", "WITHOUT_DEFECTS", "LSQB"}
_VALUES = {"NAME", "NUMBER", "TEXT", "LPAR", "MINUS", "TILDE", "NOT"}


def grammar_with_expressions(package: str, name: str) -> Lark:
    texts = (files(package).joinpath(name), files("dsl").joinpath("expression.lark"))
    return Lark("\n".join(text.read_text("utf-8") for text in texts), parser="lalr", maybe_placeholders=False)


def canonical_unit(text: str) -> str:
    """The spelling that the syntax tree holds.

    >>> canonical_unit("µm²"), canonical_unit("microns"), canonical_unit("mm^3")
    ('um2', 'um', 'mm3')
    """
    return re.sub("\u03bcm|microns?", "um", unicodedata.normalize("NFKC", text)).replace("^", "")


@v_args(inline=True)
class ExpressionBuilder(Transformer_NonRecursive[Token, Any]):
    def __init__(self, source: Source) -> None:
        super().__init__()
        self.source = source

    def read(self, grammar: Lark) -> Any:
        if len(self.source.text) > LONGEST_TEXT:
            raise ScriptError(f"the text is longer than the limit of {LONGEST_TEXT} characters; split it")
        try:
            tree = grammar.parse(self.source.text)
        except UnexpectedInput as error:
            raise _syntax_error(error, grammar, self.source) from None
        self._limit_nesting(tree)
        try:
            return self.transform(tree)
        except VisitError as error:
            raise error.orig_exc from None

    def _limit_nesting(self, tree: Tree[Token]) -> None:
        pending: list[tuple[Tree[Token] | Token, int]] = [(tree, 0)]
        while pending:
            node, depth = pending.pop()
            if isinstance(node, Tree):
                pending += [(child, depth + 1) for child in node.children]
            elif depth > DEEPEST_NESTING:
                raise error_at(
                    self.at(node), f"nested more than {DEEPEST_NESTING} deep; name some of the parts"
                )

    def at(self, token: Token) -> Position:
        return self.source.at(token.line or 1, token.column or 1)

    def name(self, token: Token) -> Name:
        return Name(str(token), position=self.at(token))

    def number(self, token: Token) -> syntax.Number:
        value = float(token)
        if not math.isfinite(value):
            raise error_at(self.at(token), "this number is too large")
        whole = token.isdigit() and value < 2**53
        return syntax.Number(int(value) if whole else value, position=self.at(token))

    def quantity(self, number: Token, unit: Token) -> syntax.Quantity:
        return syntax.Quantity(self.number(number).value, canonical_unit(unit), position=self.at(number))

    def text(self, token: Token) -> syntax.Text:
        return syntax.Text(token[1:-1], position=self.at(token))

    def unary(self, symbol: Token, operand: Expression) -> syntax.Unary:
        return syntax.Unary(str(symbol), operand, position=self.at(symbol))

    def binary(self, left: Expression, symbol: Token, right: Expression) -> syntax.Binary:
        return syntax.Binary(left, str(symbol), right, position=self.at(symbol))

    def keyword(self, name: Token, value: Expression) -> tuple[Name, Expression]:
        return self.name(name), value

    def call(self, name: Token, *given: Expression | tuple[Name, Expression]) -> Call:
        arguments: list[Expression] = []
        keywords: list[tuple[Name, Expression]] = []
        for argument in given:
            if isinstance(argument, tuple):
                keywords.append(argument)
            elif keywords:
                raise error_at(
                    argument.position, "an argument without a name must come before the named ones"
                )
            else:
                arguments.append(argument)
        return Call(str(name), tuple(arguments), tuple(keywords), position=self.at(name))

    def geodesic(self, mask: Expression) -> dict[str, Any]:
        return {"within": mask}

    def iterator(self, word: Token, times: Expression | None = None) -> dict[str, Any]:
        iteration = Iteration.STABLE if word.type == "UNTIL" else Iteration(word)
        return {"iteration": iteration, "times": times, "position": self.at(word)}

    def elementary(self, call: Call, *clauses: dict[str, Any]) -> syntax.Elementary:
        fields: dict[str, Any] = {"position": call.position}
        for clause in clauses:
            fields |= clause
        return syntax.Elementary(call, **fields)


def _syntax_error(error: UnexpectedInput, grammar: Lark, source: Source) -> ScriptError:
    position = source.at(error.line, error.column)
    if isinstance(error, UnexpectedCharacters):
        return error_at(position, f"the character {error.char!r} has no meaning here")
    assert isinstance(error, UnexpectedToken)
    spelling = {terminal.name: terminal.pattern.value.removesuffix(r"\b") for terminal in grammar.terminals}
    accepted = set(error.accepts or error.expected) - _OPTIONAL
    keywords = [word for word in spelling.values() if word.isidentifier()]
    wanted = []
    if accepted >= {"NAME", "NUMBER", "LPAR"}:
        wanted, accepted = ["a value"], accepted - _VALUES - {"_NEWLINE"}
    elif accepted >= {"PLUS", "STAR"}:
        accepted -= _INFIX | _CLAUSES | {"LPAR"}
    wanted += sorted(_TERMINALS.get(name) or f"'{spelling[name]}'" for name in accepted)
    token = error.token
    found = _TERMINALS[token.type] if token.type in ("_NEWLINE", "$END") else f"'{token.strip()[:30]}'"
    # A misspelt keyword that opens a line is read as a name, so the fault shows one token later.
    opening = re.fullmatch(r"\s*(\w+)\s*", position.line_text[: position.column - 1])
    suspect = opening[1] if opening else str(token)
    if opening and suspect in keywords and token == "=":
        return error_at(position, f"'{suspect}' is a word of the language; choose another name")
    hint = did_you_mean(suspect, keywords) if suspect.isidentifier() and suspect not in keywords else ""
    return error_at(position, f"expected {listed(wanted or ['a unit, such as um'])}, but found {found}{hint}")
