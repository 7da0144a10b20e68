"""Messages whose remedy depends on the front end: a flag, a keyword of Python, or a control in a window."""

from collections.abc import Mapping
from typing import Literal, NamedTuple, Self

Action = Literal[
    "pixel_size",
    "bits",
    "nan",
    "channel",
    "plane",
    "each",
    "volume",
    "tiles",
    "input",
    "companion",
    "mask",
    "pick",
    "runners_up",
    "classes",
    "no_classes",
]
Wording = Mapping[Action, str]  # `{}` stands for the detail. An action that is not there is left out.

PYTHON: Wording = {
    "pixel_size": 'give its pixel size, as in read_image(path, pixel_size="{}") or with spacing= in an Image',
    "bits": "give its depth, as in read_image(path, bits={0}) or Image(pixels, bits={0})",
    "nan": "give the missing pixels a level, as in read_image(path, nan=0)",
    "channel": "choose one with read_image(path, channel=N), from 1",
    "plane": "choose with read_image(path, {}=N), from 1",
    "volume": "take them as a volume with volume=True",
    "input": "give it as {}=...",
    "companion": 'give it with inputs={{"{}": ...}}',
    "mask": 'give its mask with inputs={{"{}": ...}}',
    "pick": "pick={} takes it",
    "runners_up": "look at the overlay and the alternatives (pick=N takes one)",
    "classes": "if each is a class, give classes=True",
    "no_classes": "if each value is an object, leave out classes=True",
}


class Remedy(NamedTuple):
    """Something to do, such as `Remedy("bits", 12)`, which each front end words."""

    action: Action
    detail: object = ""


class Message(str):
    """A cause and its remedies, for an error or a note. As a text it is worded for a user of Python.

    >>> message = Message("it has no scale", Remedy("pixel_size", "0.5um"), "ask in pixels")
    >>> message.worded({"pixel_size": "press Scale"}), message.worded({})
    ('it has no scale; press Scale, or ask in pixels', 'it has no scale; ask in pixels')
    """

    cause: str
    remedies: tuple[Remedy | str, ...]  # a plain text is the same everywhere
    excerpt: str  # lines that show the place

    def __new__(cls, cause: str, *remedies: Remedy | str, excerpt: str = "") -> Self:
        message = super().__new__(cls, _sentence(cause, remedies, PYTHON) + excerpt)
        message.cause, message.remedies, message.excerpt = cause, remedies, excerpt
        return message

    def worded(self, wording: Wording) -> str:
        return _sentence(self.cause, self.remedies, wording) + self.excerpt

    def with_cause(self, cause: str) -> "Message":
        return Message(cause, *self.remedies, excerpt=self.excerpt)

    def about(self, subject: str) -> "Message":
        return self.with_cause(f"{subject}: {self.cause}")


def message_of(said: str | BaseException) -> Message:
    """That of a note or of an error, whether or not it has remedies."""
    text = said.args[0] if isinstance(said, BaseException) and said.args else said
    return text if isinstance(text, Message) else Message(str(said))


def _sentence(cause: str, remedies: tuple[Remedy | str, ...], wording: Wording) -> str:
    offered = []
    for remedy in remedies:
        if isinstance(remedy, str):
            offered.append(remedy)
        elif remedy.action in wording:
            offered.append(wording[remedy.action].format(remedy.detail))
    return f"{cause}; {', or '.join(offered)}" if offered else cause
