"""Writes api.md, beside this file, from the docstrings of the names in `morphsynth.__all__`.

python docs/api.py
"""

import inspect
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import docstring_parser

import morphsynth

INTRODUCTION = """\
# Python reference

<!-- Written by `python docs/api.py`. Edit the docstrings, not this page. -->

These are the public names of the package `morphsynth`. Wherever an image is wanted, you may give a path,
`sample:NAME`, an array or an `Image`. There are more examples under [asking](asking.md) and
[learning](learning.md).

```python
import morphsynth

image = morphsynth.read_image("sample:coins")
answer = morphsynth.ask(image, "count the coins")
print(answer.value, answer.warnings)

answer.program.save("coins.morph")
program = morphsynth.load("coins.morph")
areas = program.measures(image)["area"]
assert program(image) == len(areas) == 24
```"""

# The syntax tree and the typed graph are the front ends' business, and change between releases.
INTERNAL = {"Program.script", "Program.block"}


def entries() -> Iterator[tuple[str, Any]]:
    """The functions, and then each class with its methods and properties."""
    public = {name: getattr(morphsynth, name) for name in morphsynth.__all__}
    for name, thing in public.items():
        if inspect.isfunction(thing):
            yield name, thing
    for name, thing in public.items():
        if inspect.isclass(thing):
            yield name, thing
            yield from members(thing)


def members(owner: type) -> Iterator[tuple[str, Any]]:
    for name in vars(owner):
        member, title = getattr(owner, name), f"{owner.__name__}.{name}"
        is_public = name == "__call__" or not name.startswith("_")
        is_code = inspect.isroutine(member) or isinstance(member, property)
        if is_public and is_code and title not in INTERNAL:
            yield title, member


def parsed(thing: Any) -> docstring_parser.Docstring:
    return docstring_parser.parse(inspect.getdoc(thing) or "", docstring_parser.Style.NUMPYDOC)


def signature(thing: Any) -> inspect.Signature | None:
    """How it is called, without the annotations. A class has one only if users are told how to make it."""
    is_made_by_users = any(each.args[0] == "param" for each in parsed(thing).params)
    if not (inspect.isroutine(thing) or is_made_by_users):
        return None
    parameters = [each for each in inspect.signature(thing).parameters.values() if each.name != "self"]
    return inspect.Signature([each.replace(annotation=each.empty) for each in parameters])


def called_as(title: str, thing: Any) -> str:
    """A method is shown on an instance, as in `program.save`."""
    if "." in title and inspect.isfunction(thing):
        return title.lower().removesuffix(".__call__")
    return title


def table(heading: str, rows: list[docstring_parser.DocstringParam]) -> str:
    lines = [f"| {heading} | type | meaning |", "|---|---|---|"]
    for row in rows:
        names = ", ".join(f"`{name}`" for name in row.arg_name.split(", "))
        meaning = " ".join(row.description.split())
        lines.append(f"| {names} | {row.type_name or ''} | {meaning} |")
    return "\n".join(lines)


def entry(title: str, thing: Any) -> Iterator[str]:
    docstring = parsed(thing)
    yield f"### `{title}`" if "." in title else f"## `{title}`"
    if call := signature(thing):
        yield f"`{called_as(title, thing)}{call}`"
    yield docstring.description.strip()
    for kind, heading in (("param", "parameter"), ("attribute", "attribute")):
        if rows := [each for each in docstring.params if each.args[0] == kind]:
            yield table(heading, rows)
    if result := docstring.returns:
        yield f"Returns: {result.type_name}. {result.description or ''}".strip()


def page() -> str:
    titles = [title for title, _ in entries() if "." not in title]
    index = ", ".join(f"[`{title}`](#{title.lower()})" for title in titles)
    sections = [part for title, thing in entries() for part in entry(title, thing)]
    return "\n\n".join([INTRODUCTION, index, *sections]) + "\n"


if __name__ == "__main__":
    Path(__file__).with_suffix(".md").write_text(page(), encoding="utf-8")
