"""What `ask` and `run` have in common."""

import json
from pathlib import Path
from typing import Any

from morphsynth.outcomes import Outcome
from primitives.errors import InputError


def named_files(pairs: list[str]) -> dict[str, str]:
    """The `--with NAME=FILE` options."""
    files: dict[str, str] = {}
    for pair in pairs:
        name, _, file = pair.partition("=")
        if not name or not file:
            raise InputError(f"--with takes NAME=FILE, as in --with seeds=seeds.png, not '{pair}'")
        if name in files:
            raise InputError(f"--with gives '{name}' twice")
        files[name] = file
    return files


def json_fields(outcome: Outcome) -> dict[str, Any]:
    optional = {name: getattr(outcome, name) for name in ("calibrated", "unit", "table", "notes", "error")}
    given = {name: value for name, value in optional.items() if value not in (None, "", [])}
    return {"image": outcome.image, "value": outcome.value} | given


def report_path(report: Path | None, folder: Path | None) -> Path | None:
    """Where `--report` goes: into the result folder, unless it names a place."""
    return (folder or Path()) / "report.html" if report == Path() else report


def print_json(fields: dict[str, Any]) -> None:
    print(json.dumps(fields, allow_nan=False))
