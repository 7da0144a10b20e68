"""The work as one JSON file, which is replaced whole at each change. docs/studio.md has the format."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from morphsynth.files import FilePath, reason, write_text
from morphsynth.reading.layout import Reading
from morphsynth.work.marks import Fault, Mark
from morphsynth.work.sources import Source
from primitives.errors import InputError
from synth.correcting.marks import CorrectionKind

VERSION = 2
STATE_FILE = "studio.json"
DROPPED = "dropped"


@dataclass(frozen=True)
class Offer:
    """A program that a search gave, and what it said of it."""

    program: str
    score: float
    confidence: float | None = None
    reading: str = ""
    paraphrase: str = ""
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    findings: tuple[tuple[str, str], ...] = ()  # of learning
    takes: str = ""  # version 1 has none


@dataclass
class Attempt:
    """One question, or one round of learning, and all that came of it."""

    question: str = ""
    learnt: bool = False
    offers: tuple[Offer, ...] = ()
    program: str = ""  # as it stands in the editor, valid or not
    own: str = ""  # the last text that was the user's own
    faults: tuple[Fault, ...] = ()


@dataclass
class Work:
    images: list[Source] = field(default_factory=list)
    attempts: list[Attempt] = field(default_factory=list)
    attempt: int | None = None  # the place of the one in view
    question: str = ""  # the last that was typed
    image: int | None = None  # the number of the one in view
    mode: str = "ask"
    companions: dict[str, str] = field(default_factory=dict)
    rules: list[str] = field(default_factory=list)

    @property
    def current(self) -> Attempt | None:
        return None if self.attempt is None else self.attempts[self.attempt]


def is_work(path: object) -> bool:
    return isinstance(path, str | Path) and (Path(path) / STATE_FILE).is_file()


def write_work(folder: Path, work: Work) -> None:
    write_text(folder / STATE_FILE, json.dumps({"version": VERSION, **asdict(work)}), durable=True)


def read_work(folder: FilePath) -> Work:
    file = Path(folder) / STATE_FILE
    try:
        state = json.loads(file.read_bytes(), parse_float=_number)
        if (version := state.pop("version")) > VERSION:
            raise InputError(
                f"it is in version {version} of the format, which is newer than this morphsynth; upgrade it"
            )
        work = Work(
            **state
            | {"images": [*map(_source, state["images"])], "attempts": [*map(_attempt, state["attempts"])]}
        )
        if work.attempt not in (None, *range(len(work.attempts))):
            raise IndexError("attempt")
    except (OSError, InputError) as error:
        raise InputError(f"cannot read {file}: {reason(error)}") from None
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(
            f"cannot read {file}: it is damaged ({reason(error)}); mend it, or use another folder"
        ) from None
    return work


def _number(text: str) -> float:
    """JSON has one kind of number, so another tool may write an index as 1.0."""
    number = float(text)
    return int(number) if number.is_integer() else number


def _frozen(fields: dict[str, Any], **converted: Any) -> dict[str, Any]:
    """JSON has no tuples."""

    def frozen(value: Any) -> Any:
        return tuple(map(frozen, value)) if isinstance(value, list) else value

    return {name: frozen(value) for name, value in (fields | converted).items()}


def _source(fields: dict[str, Any]) -> Source:
    flags = _frozen(fields["flags"])
    Reading(**flags)  # refuses a flag that there is not
    return Source(**_frozen(fields, flags=flags, marks=[Mark(**_frozen(each)) for each in fields["marks"]]))


def _attempt(fields: dict[str, Any]) -> Attempt:
    offers = [Offer(**_frozen(each)) for each in fields["offers"]]
    faults = [Fault(**_frozen(each, wish=CorrectionKind(each["wish"]))) for each in fields["faults"]]
    return Attempt(**_frozen(fields, offers=offers, faults=faults))
