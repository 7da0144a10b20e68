"""run.json: which program was run, with which settings, and on what."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from dsl.remarks import expected_fits, field_of_view
from dsl.syntax import Assignment, Definition, Output
from morphsynth.program import Program
from morphsynth.version import __version__
from morphsynth.writing.outcomes import Outcome
from primitives.errors import MorphsynthError

PROGRAM_FILE = "program.morph"
RECORD_FILE = "run.json"


@dataclass(frozen=True)
class Run:
    program_text: str
    companions: Mapping[str, str]  # the files or folders of `--with`
    flags: Mapping[str, Any]
    search: Mapping[str, Any] = field(default_factory=dict)  # what `ask` or `learn` was given
    inputs: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # each image's digests, by its name

    def is_like(self, other: "Run") -> bool:
        """Whether their results may stand in one table."""
        try:
            mine, theirs = Program(self.program_text), Program(other.program_text)
        except MorphsynthError:
            return False
        names = {*self.companions, *other.companions} & set(mine.inputs)
        files = [(self.companions.get(name, ""), other.companions.get(name, "")) for name in names]
        same_files = all(_within(one, another) or _within(another, one) for one, another in files)
        return _meaning(mine) == _meaning(theirs) and self.flags == other.flags and same_files

    def after(self, earlier: "Run") -> "Run":
        """This run as the continuation of a like one."""
        wider = {
            name: file
            for name, file in earlier.companions.items()
            if _within(self.companions.get(name, ""), file)
        }
        companions, search = {**self.companions, **wider}, self.search or earlier.search
        return replace(self, companions=companions, search=search, inputs=earlier.inputs)

    def to_json(self, outcomes: Iterable[Outcome] | None = None) -> str:
        """Without `outcomes`, the run has yet to finish."""
        inputs = (
            self.inputs.items() if outcomes is None else [(each.image, each.digests) for each in outcomes]
        )
        record = {
            "morphsynth": __version__,
            "program": self.program_text,
            "with": self.companions,
            "flags": self.flags,
            **self.search,
            "finished": outcomes is not None,
            "inputs": [{"image": image, "sha256": digests} for image, digests in inputs],
        }
        return json.dumps(record, indent=1)


def read_run(folder: Path) -> Run | None:
    """None if the folder has no record of morphsynth's."""
    try:
        record = json.loads((folder / RECORD_FILE).read_bytes())
        search = {key: record[key] for key in ("question", "pick", "annotations") if key in record}
        inputs = {each["image"]: each["sha256"] for each in record["inputs"]}
        run = Run(str(record["program"]), dict(record["with"]), record["flags"], search, inputs)
        return run if "morphsynth" in record else None
    except (OSError, ValueError, LookupError, TypeError):
        return None


def _meaning(program: Program) -> object:
    """Equal for two texts that give the same results and warnings, whatever the names of their steps."""
    head = [
        line for line in program.script.statements if not isinstance(line, Assignment | Definition | Output)
    ]
    fits = {(step.key, fit) for step, fit in expected_fits(program.block).items()}
    field_judged = field_of_view(program.block) if fits else None
    return program.block.result.key, head, fits, field_judged and field_judged.key


def _within(file: str, place: str) -> bool:
    """Whether a `--with` file is that one, or lies in that folder."""
    return Path(place).resolve() in (Path(file).resolve(), Path(file).parent.resolve())
