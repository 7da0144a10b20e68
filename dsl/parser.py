"""From the text of a script to its syntax tree."""

import re
from dataclasses import dataclass, replace

from lark import Lark, Token, v_args

from dsl.reading import ExpressionBuilder, canonical_unit, grammar_with_expressions
from dsl.source import Source, error_at
from dsl.syntax import (
    FORMAT_VERSION,
    FORMS,
    NOTED_LEVELS,
    Assignment,
    Definition,
    Expression,
    Fit,
    Formal,
    Grid,
    Input,
    Line,
    Output,
    Plateau,
    Return,
    Script,
    Statement,
)
from dsl.version_1 import out_of_comment
from primitives.catalogue.kinds import PICTURES, Kind
from primitives.errors import did_you_mean, listed
from primitives.inputs.calibration import MICROMETRES
from primitives.keeping import kept

_SPELLINGS = {"gray": "grey", "color": "colour"}
_Levels = tuple[float, float, float] | None
_GRIDS = ("square", "hexagonal")


@dataclass(frozen=True)
class _Version(Line):
    number: float


_Remark = Fit | Plateau | Token  # the token is `field of view`
_Written = Statement | Return | _Version


def parse_script(text: str, origin: str = "") -> Script:
    source = Source(text, origin)
    _require_known_version(source)
    script: Script = _ScriptBuilder(source).read(_grammar())
    return script


def _require_known_version(source: Source) -> None:
    """Before parsing, since a newer format may have a syntax that this one lacks."""
    for number, line in enumerate(source.lines, start=1):
        if code := line.partition("#")[0].strip():
            stated = re.fullmatch(r"version\s+([0-9]+(?:\.[0-9]+)?)\S*", code)
            if stated and float(stated[1]) > FORMAT_VERSION:
                raise error_at(
                    source.at(number, 1),
                    f"the program is in version {stated[1][:20]} of the format, and this morphsynth reads "
                    f"up to version {FORMAT_VERSION}; upgrade morphsynth",
                )
            return


def is_name(text: str) -> bool:
    """Whether a script could use the text as the name of a variable."""
    return text.isidentifier() and text not in ("input", "output", "def", "return", "not")


@kept
def _grammar() -> Lark:
    return grammar_with_expressions("dsl", "script.lark")


@v_args(inline=True)
class _ScriptBuilder(ExpressionBuilder):
    def _kind(self, token: Token, valid: tuple[Kind, ...]) -> Kind:
        name = _SPELLINGS.get(token, str(token))
        if name not in valid:
            message = (
                f"'{token}' is not a type that can stand here ({listed(valid)}){did_you_mean(name, valid)}"
            )
            raise error_at(self.at(token), message)
        return Kind(name)

    def version(self, number: Token) -> _Version:
        return _Version(self.number(number).value, position=self.at(number))

    def grid(self, name: Token) -> Grid:
        if name not in _GRIDS:
            message = f"the grid is {listed(_GRIDS)}, not '{name}'{did_you_mean(name, _GRIDS)}"
            raise error_at(self.at(name), message)
        return Grid(str(name), position=self.at(name))

    def scale(self, top: Token | None = None, levels: _Levels = None) -> tuple[float | None, _Levels]:
        return None if top is None else self.number(top).value, levels

    def levels(self, *words: Token) -> tuple[float, ...] | None:
        if words and words[::2] != NOTED_LEVELS:
            raise error_at(self.at(words[0]), "levels are noted as in (ground 300, noise 20, peak 4000)")
        return tuple(self.number(each).value for each in words[1::2]) or None

    def channel(self, which: Token | None = None) -> int | str | None:
        if which is None or which.type == "TEXT":
            return which and str(which)[1:-1]
        if not which.isdecimal() or not 1 <= int(which[:9]) < 10**6:
            raise error_at(self.at(which), 'a channel is a number from 1, or a name in quotes such as "DAPI"')
        return int(which)

    def size(self, sides: Token | None = None, unit: str = "") -> tuple[float, ...] | None:
        if sides is None:
            return None
        factor = MICROMETRES.get(canonical_unit(unit), 0)
        size = tuple(float(f"{float(side) * factor:.12g}") for side in sides.split("x"))
        if not all(1e-9 < side < 1e12 for side in size):
            raise error_at(self.at(sides), "a pixel size is a length above 0, as in 0.5 um or 2x0.5x0.5 um")
        return size

    def sound(self, *words: Token) -> bool:
        return bool(words)

    def input(
        self,
        name: Token,
        kind: Token,
        scale: tuple[float | None, _Levels],
        size: tuple[float, ...] | None,
        sound: bool,
        channel: int | str | None,
    ) -> Input:
        declared, (white, levels) = self._kind(kind, PICTURES), scale
        if channel is not None and declared is Kind.COLOUR:
            raise error_at(self.at(kind), "one channel has no colours; declare it as grey")
        if white is not None and (declared not in (Kind.GREY, Kind.COLOUR) or not 1 <= white < 2**32):
            raise error_at(self.at(kind), "only grey and colour take 'up to', with a level such as 1 or 255")
        if sound and declared not in (Kind.GREY, Kind.COLOUR):
            raise error_at(self.at(kind), "only grey and colour take 'without defects'")
        return Input(str(name), declared, white, channel, size, sound, levels, position=self.at(name))

    def field_of_view(self, words: Token) -> Token:
        return words

    def fit(self, score: Token, form: Token) -> Fit:
        if float(score) > 1:
            raise error_at(self.at(score), f"a fit is a score from 0 to 1, not {score}")
        if form not in FORMS:
            message = f"a step fits as {listed(FORMS)}, not as '{form}'{did_you_mean(form, FORMS)}"
            raise error_at(self.at(form), message)
        return Fit(float(score), str(form), position=self.at(score))

    def plateau(self, *numbers: Token) -> Plateau:
        *which, low, high = (self.number(each).value for each in numbers)
        if low >= high:
            raise error_at(self.at(numbers[-2]), "a range goes from a lower number to a higher one")
        return Plateau(low, high, *which)

    def critical(self, number: Token) -> Plateau:
        value = self.number(number).value
        return Plateau(value, value)

    def remarks(self, *remarks: _Remark) -> tuple[_Remark, ...]:
        return remarks

    def assignment(self, name: Token, value: Expression, remarks: tuple[_Remark, ...]) -> Assignment:
        fits = [each for each in remarks if isinstance(each, Fit)]
        if len(fits) > 1:
            raise error_at(fits[1].position, "a step has one fit; delete the other")
        is_field = any(isinstance(each, Token) for each in remarks)
        plateaus = tuple(each for each in remarks if isinstance(each, Plateau))
        return Assignment(
            str(name), value, is_field, next(iter(fits), None), plateaus, position=self.at(name)
        )

    def output(self, word: Token, value: Expression) -> Output:
        return Output(value, position=self.at(word))

    def result(self, word: Token, value: Expression) -> Return:
        return Return(value, position=self.at(word))

    def formal(self, name: Token, *kinds: Token) -> Formal:
        valid = (*PICTURES, Kind.HIERARCHY, Kind.ELEMENT, Kind.PATTERN, Kind.NUMBER)
        return Formal(str(name), tuple(self._kind(kind, valid) for kind in kinds), position=self.at(name))

    def heading(self, name: Token, *formals: Formal) -> Definition:
        return Definition(str(name), formals, position=self.at(name))

    def line(self, *parts: _Written | Token) -> _Written | str:
        """A statement with its comment, or else the text of a comment line, or "" for a blank line."""
        statement = next((part for part in parts if not isinstance(part, Token)), None)
        comment = next((part.rstrip() for part in parts if isinstance(part, Token)), "")
        return comment if statement is None else replace(statement, comment=comment[1:].strip())

    def start(self, *lines: _Written | str) -> Script:
        statements: list[Statement] = []
        above: list[str] = []
        unfinished: Definition | None = None
        version = None
        for line in lines:
            if isinstance(line, str):
                above.append(line)
                continue
            if isinstance(line, _Version):
                if statements or unfinished or version or line.number not in (1, FORMAT_VERSION):
                    raise error_at(line.position, "only 'version 1' or 'version 2' can stand, and only first")
                version = int(line.number)
                if line.comment:
                    above.append(f"# {line.comment}")
                continue
            line, above = replace(line, above=tuple(above)), []
            if isinstance(line, Assignment) and line.remarks:
                if unfinished:
                    raise error_at(line.position, "a 'def' takes no square brackets; put them after its call")
                if version == 1:
                    raise error_at(line.position, "version 1 has no square brackets; write 'version 2'")
            if unfinished is not None:
                if not isinstance(line, Assignment | Return):
                    raise error_at(
                        line.position, f"'def {unfinished.name}' must end with a 'return' before this"
                    )
                unfinished = replace(unfinished, body=(*unfinished.body, line))
                if isinstance(line, Return):
                    statements.append(unfinished)
                    unfinished = None
            elif isinstance(line, Return):
                raise error_at(line.position, "'return' belongs in a 'def'; a program ends with 'output'")
            elif isinstance(line, Definition):
                unfinished = line
            else:
                statements.append(line)
        if unfinished is not None:
            raise error_at(unfinished.position, f"'def {unfinished.name}' has no 'return'")
        if version == 1:
            statements = [out_of_comment(line) for line in statements]
        return Script(tuple(statements), tuple(above), version)


def parse_expression(text: str) -> Expression:
    statement = parse_script(f"output {text}").statements[0]
    assert isinstance(statement, Output)
    return statement.value
