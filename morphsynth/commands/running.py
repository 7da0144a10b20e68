"""`morphsynth run`."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from dsl.interpreter import require_inputs
from morphsynth.answer import described
from morphsynth.commands.shared import json_fields, named_files, number_or_none, print_json
from morphsynth.files import staged
from morphsynth.images import pixels_of
from morphsynth.program import load
from morphsynth.results import PROGRAM_FILE, distinct_stems, save_outcome, save_summary
from primitives.errors import InputError, MorphsynthError


def run(path: Path, images: list[str], pairs: list[str], folder: Path | None, *, as_json: bool) -> int:
    """Goes on past a bad image. Returns the exit status: 1 if some images failed, and 2 if all did."""
    program, others = load(path), named_files(pairs)
    require_inputs(program.inputs, [next(iter(program.inputs)), *others])
    inputs = {name: pixels_of(file) for name, file in others.items()}
    rows: list[tuple[str, Any, str, str]] = []
    results: list[dict[str, Any]] = []
    with nullcontext() if folder is None else staged(folder, [path, *images, *others.values()]) as scratch:
        for image, stem in zip(images, distinct_stems(images), strict=True):
            try:
                pixels = pixels_of(image)
                value, file = (
                    save_outcome(scratch, stem, program, pixels, inputs)
                    if scratch
                    else (program(pixels, **inputs), "")
                )
            except MorphsynthError as error:
                message = str(error) if image in str(error) else f"{image}: {error}"
                if len(images) == 1:
                    raise InputError(message) from None
                print(f"error: {message}", file=sys.stderr)
                rows.append((image, None, "", str(error)))
                results.append({"image": image, "value": None, "error": str(error)})
                continue
            rows.append((image, number_or_none(value), file, ""))
            results.append({"image": image, **json_fields(value)})
            if not as_json:
                print(f"{image}: {described(value)}")
        failures = sum("error" in result for result in results)
        if failures == len(images):
            raise InputError("none of the images could be processed")
        if folder is not None and scratch is not None:
            save_summary(scratch, program, rows)
            if (folder / PROGRAM_FILE).resolve() == path.resolve():
                (scratch / PROGRAM_FILE).unlink()  # the folder already records it, in the user's own layout
    if as_json:
        print_json({"value": results[0]["value"], "program": str(program), "results": results})
    return int(failures > 0)
