"""Places in a text, and errors that point at them."""

from dataclasses import dataclass

from primitives.errors import MorphsynthError

_SHOWN = 60  # characters of a long line on each side of the caret


class ScriptError(MorphsynthError):
    """A script or a rule file that is malformed or ill-typed, or a step that fails when run."""

    def __init__(self, reason: str, position: "Position | None" = None) -> None:
        super().__init__(position.pointing(reason) if position else reason)
        self.reason, self.position = reason, position


@dataclass(frozen=True)
class Position:
    origin: str
    line: int
    column: int
    line_text: str

    def pointing(self, message: str) -> str:
        """The message with the place, the line and a caret."""
        start = max(0, self.column - 1 - _SHOWN)
        excerpt = self.line_text[start : self.column + _SHOWN]
        shown = "".join(character if character.isprintable() else " " for character in excerpt)
        place = f"{self.origin}, " * bool(self.origin) + f"line {self.line}, column {self.column}"
        return f"{place}: {message}\n    {shown}\n    {' ' * (self.column - 1 - start)}^"


def error_at(position: Position | None, message: str) -> ScriptError:
    return ScriptError(message, position)


class Source:
    """A text with its line ends made uniform, and the name under which messages cite it."""

    def __init__(self, text: str, origin: str = "") -> None:
        self.lines = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n").split("\n")
        self.text = "\n".join(self.lines) + "\n"
        self.origin = origin

    def at(self, line: int, column: int) -> Position:
        line = min(max(line, 1), len(self.lines))
        return Position(self.origin, line, max(column, 1), self.lines[line - 1])
