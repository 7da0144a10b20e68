"""Programs, as users hold them."""

from collections.abc import Mapping
from typing import Any

from dsl import core, interpreter
from dsl.checker import check_script
from dsl.parser import parse_script
from dsl.printer import show_script
from morphsynth.files import FilePath, read_text
from morphsynth.images import ImageLike, pixels_of
from primitives.errors import InputError
from primitives.kinds import Array, Kind


class Program:
    """A type-checked program. Call it on an image, print it, or take it away with `to_python`."""

    def __init__(self, text: str, origin: str = "") -> None:
        self._script = parse_script(text, origin)
        self._block = check_script(self._script)

    @property
    def inputs(self) -> dict[str, str]:
        """The type of each input by its name. The first is the positional one."""
        return {parameter.name: str(parameter.kind) for parameter in self._block.parameters}

    def __call__(self, image: ImageLike | None = None, /, **inputs: ImageLike) -> Any:
        return interpreter.run(self._block, self._pixels(image, inputs))[0]

    def _pixels(self, image: ImageLike | None, inputs: Mapping[str, ImageLike]) -> dict[str, Array]:
        first = self._block.parameters[0].name
        if image is not None and first in inputs:
            raise InputError(f"'{first}' is the program's first input, and is given twice")
        given = inputs if image is None else {first: image, **inputs}
        return {name: pixels_of(value) for name, value in given.items()}

    def to_python(self) -> str:
        """The source of a module with `run(image, **inputs)`, which is also a script."""
        from dsl.export.python import to_python

        return to_python(self._block)

    def __str__(self) -> str:
        return show_script(self._script)

    def __repr__(self) -> str:
        return f"morphsynth.parse({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Program) and self._script == other._script

    def __hash__(self) -> int:
        return hash(self._script)

    def __reduce__(self) -> tuple[type["Program"], tuple[str]]:
        return Program, (str(self),)


def value_and_objects(
    program: Program, image: Array, inputs: Mapping[str, Array]
) -> tuple[Any, Array | None]:
    """A program's value, and the objects that the value is about, for a picture of them."""
    block = program._block
    pending = [block.result.work]
    for node in pending:
        if node.kind in (Kind.MASK, Kind.LABELS):
            value, objects = interpreter.run(block, program._pixels(image, inputs), also=[node])
            return value, objects
        if isinstance(node, core.Apply) and node.kind not in (Kind.GREY, Kind.COLOUR):
            pending += [operand for operand in node.operands if operand not in pending]
    return program(image, **inputs), None


def parse(text: str) -> Program:
    """The program that a text spells out."""
    if not isinstance(text, str):
        raise InputError(f"parse takes the text of a program, not {type(text).__name__}; for a file use load")
    return Program(text)


def load(path: FilePath) -> Program:
    """The program in a `.morph` file."""
    return Program(read_text(path), str(path))
