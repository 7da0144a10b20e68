"""The canonical text of a script. Parsing it gives the same tree, and no comment is lost."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from dsl import syntax
from dsl.syntax import NOTED_LEVELS, Assignment, Definition, Expression, Grid, Input, Output, Return, Script
from dsl.version_1 import into_comment

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
_LEVELS = (("or",), ("and",), ("not",), COMPARISONS, ("|",), ("&",), ("+", "-"), ("*", "/"))
PRECEDENCE = {symbol: level for level, symbols in enumerate(_LEVELS) for symbol in symbols}
SIGNED, ELEMENTARY, ATOM = range(len(_LEVELS), len(_LEVELS) + 3)
_TERMS_A_LINE = 3  # of a score
_COMMENT_COLUMN = 72  # longer code does not push its neighbours' comments to the right


class _Row(NamedTuple):
    head: str  # all that stands before the value: the indent and the name, or the whole of another line
    value: str | None = None
    comment: str = ""
    remarks: str = ""

    @property
    def tail(self) -> str:
        """All that stands after the code."""
        remarks = self.remarks and f"[{self.remarks}]"
        comment = self.comment and f"# {self.comment}"
        return f"{remarks}  {comment}".strip()


def operand_levels(symbol: str) -> tuple[int, int]:
    """How tightly the left and right operands must bind to go without brackets."""
    level = PRECEDENCE[symbol]
    return level + (symbol in COMPARISONS), level + 1


def show_expression(expression: Expression, least: int = 0) -> str:
    text, level = _shown(expression)
    return text if level >= least else f"({text})"


def _shown(expression: Expression) -> tuple[str, int]:
    match expression:
        case syntax.Name(name):
            return name, ATOM
        case syntax.Number(value):
            return repr(value), ATOM
        case syntax.Quantity(value, unit):
            return f"{value!r} {unit}", ATOM
        case syntax.Text(text):
            return f'"{text}"', ATOM
        case syntax.Unary("not", operand):
            return f"not {show_expression(operand, PRECEDENCE['not'])}", PRECEDENCE["not"]
        case syntax.Unary(symbol, operand):
            return symbol + show_expression(operand, SIGNED), SIGNED
        case syntax.Binary(left, symbol, right):
            before, after = operand_levels(symbol)
            text = f"{show_expression(left, before)} {symbol} {show_expression(right, after)}"
            return text, PRECEDENCE[symbol]
        case syntax.Call(name, arguments, keywords):
            named = [f"{key.name}={show_expression(value)}" for key, value in keywords]
            return f"{name}({', '.join([*map(show_expression, arguments), *named])})", ATOM
        case syntax.Elementary(call, within, iteration, times):
            words = [show_expression(call), f"within {_operand(within)}" if within else "", iteration]
            return " ".join(filter(None, [*words, _operand(times) if times else ""])), ELEMENTARY


def _operand(expression: Expression) -> str:
    if isinstance(expression, syntax.Unary) and expression.symbol == "~":
        return "~" + _operand(expression.operand)
    return show_expression(expression, ATOM)


def show_script(script: Script) -> str:
    rows = [] if script.version is None else [_Row(f"version {script.version}")]
    previous: syntax.Statement | None = None
    for statement in script.statements:
        after_inputs = isinstance(previous, Grid | Input) and not isinstance(statement, Grid | Input)
        if after_inputs or isinstance(previous, Definition) or isinstance(statement, Definition):
            rows.append(_Row(""))
        rows += _rows(into_comment(statement) if script.version == 1 else statement, "")
        previous = statement
    rows += map(_Row, script.below)
    blocks = [_aligned(list(block)) for filled, block in groupby(rows, lambda row: bool(row.head)) if filled]
    return "\n\n".join(blocks) + "\n"


def in_words(line: syntax.Line) -> str:
    """A statement's comment and its remarks, for a reader. The fit is only for later runs to compare with."""
    remarks = replace(line, fit=None).remarks if isinstance(line, Assignment) else []
    return "; ".join(filter(None, [line.comment, *remarks]))


def _rows(statement: syntax.Statement | Return, indent: str) -> Iterator[_Row]:
    yield from (_Row(line and indent + line) for line in statement.above)
    match statement:
        case Grid(name):
            yield _Row(f"grid {name}", None, statement.comment)
        case Input():
            yield _Row(_declaration(statement), None, statement.comment)
        case Assignment(name, value):
            yield _Row(indent + name, _on_lines(value), statement.comment, "; ".join(statement.remarks))
        case Output(value):
            yield _Row(f"output {show_expression(value)}", None, statement.comment)
        case Return(value):
            yield _Row(f"{indent}return {show_expression(value)}", None, statement.comment)
        case Definition(name, formals, body):
            typed = ", ".join(f"{formal.name}: {' | '.join(formal.kinds)}" for formal in formals)
            yield _Row(f"def {name}({typed}):", None, statement.comment)
            for line in body:
                yield from _rows(line, "    ")


def _on_lines(value: Expression) -> str:
    """A score with many terms is broken before their signs."""
    if not isinstance(value, syntax.Call) or value.name != "best_regions" or len(value.arguments) != 2:
        return show_expression(value)
    (regions, score), terms = value.arguments, list[str]()
    while isinstance(score, syntax.Binary) and score.symbol in ("+", "-"):
        terms.insert(0, f"{score.symbol} {show_expression(score.right, PRECEDENCE['*'])}")
        score = score.left
    if len(terms) < _TERMS_A_LINE or value.keywords:
        return show_expression(value)
    lines = (" ".join(terms[start : start + _TERMS_A_LINE]) for start in range(0, len(terms), _TERMS_A_LINE))
    opening = f"{value.name}({show_expression(regions)}, {show_expression(score, PRECEDENCE['+'])}"
    return "\n".join([opening, *lines]) + ")"


def _declaration(line: Input) -> str:
    words = [f"input {line.name}: {line.kind}"]
    if line.white is not None:
        words.append(f"up to {line.white!r}")
    if line.levels is not None:
        noted = (f"{name} {level:.12g}" for name, level in zip(NOTED_LEVELS, line.levels, strict=True))
        words.append(f"({', '.join(noted)})")
    if line.pixel_size is not None:
        words.append(f"at {'x'.join(f'{side:.12g}' for side in line.pixel_size)} um")
    if line.without_defects:
        words.append("without defects")
    if line.channel is not None:
        words += ["from channel", f'"{line.channel}"' if isinstance(line.channel, str) else str(line.channel)]
    return " ".join(words)


def _aligned(block: list[_Row]) -> str:
    width = max((len(row.head) for row in block if row.value), default=0)
    codes = [f"{row.head:{width}} = {row.value}" if row.value else row.head for row in block]
    codes = [code.replace("\n", "\n" + " " * (width + 5)) for code in codes]
    pairs = list(zip(codes, block, strict=True))
    column = max((len(code) for code, row in pairs if row.tail and len(code) <= _COMMENT_COLUMN), default=0)
    return "\n".join(f"{code:{column}}  {row.tail}" if row.tail else code for code, row in pairs)
