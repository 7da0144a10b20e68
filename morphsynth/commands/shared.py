"""What `ask` and `run` have in common."""

import json
import math
from typing import Any

import numpy as np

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


def number_or_none(value: Any) -> float | None:
    """A picture or a table has no number, and neither has the mean of no objects."""
    return None if isinstance(value, np.ndarray | dict) or not math.isfinite(value) else value


def json_fields(value: Any) -> dict[str, Any]:
    fields: dict[str, Any] = {"value": number_or_none(value)}
    if isinstance(value, dict) or np.ndim(value) == 1:
        columns = value if isinstance(value, dict) else {"value": value}
        fields["table"] = {
            name: [number_or_none(cell) for cell in cells.tolist()] for name, cells in columns.items()
        }
    return fields


def print_json(fields: dict[str, Any]) -> None:
    print(json.dumps(fields, allow_nan=False))
