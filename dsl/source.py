"""Places in a text, and errors that point at them."""

from dataclasses import dataclass

from primitives.errors import MorphsynthError
from primitives.remedies import Message, message_of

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

    def pointing(self, reason: str) -> Message:
        """The message with the place, the line and a caret."""
        start = max(0, self.column - 1 - _SHOWN)
        excerpt = self.line_text[start : self.column + _SHOWN]
        shown = "".join(character if character.isprintable() else " " for character in excerpt)
        caret = "^".rjust(self.column - start)
        place = f"line {self.line}, column {self.column}"
        said = message_of(reason).about(f"{self.origin}, {place}" if self.origin else place)
        return Message(said.cause, *said.remedies, excerpt=f"\n    {shown}\n    {caret}")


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
