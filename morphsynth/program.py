"""Programs, as users hold them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from dsl import core, grids, interpreter
from dsl.checker import check_script
from dsl.levels import fixed_levels
from dsl.parser import parse_script
from dsl.printer import show_script
from dsl.scaling import at_pixel_size
from dsl.syntax import FORMAT_VERSION, Assignment, Input, Name, Output, Script, substitute
from morphsynth.files import FilePath, read_text, write_text
from morphsynth.jupyter import Shown
from morphsynth.reading.annotations.labels import labels_in
from morphsynth.reading.channels import channel_of, channels_of, opened
from morphsynth.reading.common_size import coarsest_spacing, shared_spacing
from morphsynth.reading.images import Image, ImageLike, image_of
from morphsynth.reading.pixel_sizes import parsed_pixel_size
from morphsynth.reading.standalone import read_file
from primitives.catalogue.kinds import Array, Kind
from primitives.errors import InputError
from primitives.geodesy.labelling import label
from primitives.inputs.bit_depths import scale_of
from primitives.inputs.calibration import on_even_grid
from primitives.inputs.conversion import as_grey, checked_pixels, is_colour
from primitives.objects.tables import table
from synth.terms import MAIN_INPUT, input_name

Given = TypeVar("Given", bound=ImageLike)


class Program(Shown):
    """A program, from an `Answer`, `parse` or `load`. Call it on an image, print it, save it or export it."""

    def __init__(self, text: str, origin: str = "") -> None:
        self._script = parse_script(text, origin)
        self._block = check_script(self._script)

    @property
    def script(self) -> Script:
        """The syntax tree."""
        return self._script

    @property
    def block(self) -> core.Block:
        """The graph of typed nodes."""
        return self._block

    @property
    def inputs(self) -> dict[str, str]:
        """The type of each input by its name. The first is the positional one."""
        return {parameter.name: str(parameter.kind) for parameter in self._block.parameters}

    def __call__(self, image: ImageLike | None = None, /, **inputs: ImageLike) -> Any:
        """Run the program.

        Parameters
        ----------
        image, **inputs : path, array or Image
            The first input, and the others by the names that the program declares.

        Returns
        -------
        number, array or dict
            A number, a boolean mask, a label or grey image, or a table as a dictionary of columns.
        """
        return evaluator_for(self, image, inputs).results(self._block.result)[0]

    def objects(self, image: ImageLike | None = None, /, **inputs: ImageLike) -> Array | None:
        """The objects given, counted or measured on `image` and `inputs`, as labels; None if it has none."""
        node = labels_node(self)
        return None if node is None else evaluator_for(self, image, inputs).results(node)[0]

    def measures(self, image: ImageLike | None = None, /, **inputs: ImageLike) -> dict[str, Array]:
        """A table of the objects on `image` and `inputs`: the usual measures, and the program's own."""
        main = next(iter(named_images(self, image, inputs).values()))
        return measures_of(self, evaluator_for(self, image, inputs), main)

    def steps(self, image: ImageLike | None = None, /, **inputs: ImageLike) -> dict[str, Any]:
        """The value of each statement on `image` and `inputs`, by the statement's name."""
        values = evaluator_for(self, image, inputs).results(*self._block.steps)
        return {step.name: value for step, value in zip(self._block.steps, values, strict=True)}

    def save(self, path: FilePath) -> None:
        """Write the program to `path`: as Python if that ends in `.py`, and otherwise as a `.morph` file."""
        write_text(Path(path), self.to_python() if Path(path).suffix.lower() == ".py" else file_text(self))

    def to_python(self, *, bare: bool = False) -> str:
        """The source of a module with `run(image, **inputs)`. Unless it is `bare`, it is also a script."""
        from dsl.export.bare import to_bare_python
        from dsl.export.python import to_python

        return to_bare_python(self._block) if bare else to_python(self._block, [read_file, parsed_pixel_size])

    def to_notebook(self, image: FilePath | None = None, /, **inputs: FilePath) -> str:
        """A Jupyter notebook as text, a cell for each step. It opens `image` and `inputs`, or samples."""
        from dsl.export.notebook import to_notebook

        files = {name: str(path) for name, path in inputs.items()}
        interpreter.require_inputs(self.inputs, [*self.inputs, *files])
        own = (
            {}
            if image is None
            else dict.fromkeys([next(iter(self.inputs)), *channels_read(self)], str(image))
        )
        return to_notebook(self._block, [read_file], own | files)

    def __str__(self) -> str:
        return show_script(self._script)

    def __repr__(self) -> str:
        return f"morphsynth.parse({str(self)!r})"

    @property
    def _meaning(self) -> tuple[Script, int]:
        return self._script, self._script.version or FORMAT_VERSION

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Program) and self._meaning == other._meaning

    def __hash__(self) -> int:
        return hash(self._meaning)

    def __reduce__(self) -> tuple[type["Program"], tuple[str]]:
        return Program, (str(self),)


def named_images(
    program: Program, image: ImageLike | None, inputs: Mapping[str, ImageLike]
) -> dict[str, Image]:
    """Every input of the program by its name, the positional one first. That supplies the channels too."""
    first, channels = next(iter(program.inputs)), channels_read(program)
    if image is not None and first in inputs:
        raise InputError(f"'{first}' is the program's first input, and is given twice")
    given = dict(inputs) if image is None else {first: image, **inputs}
    if channels and image is not None:
        source = opened(image)
        # One plane stands for the first channel if it is an array, or if the others come one by one too.
        is_plane = channels_of(source).names == ("",) and (not source.name or channels.keys() & inputs.keys())
        wanted = channels.keys() - inputs.keys() - ({first} if is_plane else set())
        given |= {name: channel_of(source, which) for name, which in channels.items() if name in wanted}
    interpreter.require_inputs(program.inputs, given)
    return {name: image_of(given[name]) for name in program.inputs}


def inputs_of(program: Program, inputs: Mapping[str, Given]) -> dict[str, Given]:
    """Those of the further images that a program declares."""
    return {name: inputs[name] for name in list(program.inputs)[1:] if name in inputs}


def channels_read(program: Program) -> dict[str, int | str]:
    """The inputs that are channels of the image, each with its number or its name."""
    given = (each for each in program.block.parameters if isinstance(each, core.Given))
    return {each.name: each.channel for each in given if each.channel is not None}


def main_image(program: Program, image: ImageLike) -> Image:
    """The plane that the first input takes. It remembers the other channels of its picture."""
    which, source = channels_read(program).get(next(iter(program.inputs))), opened(image)
    return (
        image_of(source) if which is None or channels_of(source).names == ("",) else channel_of(source, which)
    )


def evaluator_for(
    program: Program,
    image: ImageLike | None,
    inputs: Mapping[str, ImageLike],
    cache: interpreter.Cache | None = None,
) -> interpreter.Evaluator:
    """Computes any node of the program as a call does. Its `results` are on the image's own grid."""
    images = named_images(program, image, inputs)
    pixels = {name: _pixels_for(program.inputs[name], each.pixels) for name, each in images.items()}
    bits = {name: each.bits for name, each in images.items()}
    return interpreter.prepared(program.block, pixels, shared_spacing(images.values()), bits, cache)


def _pixels_for(kind: str, pixels: Array) -> Array:
    """Labels often come as colours."""
    return labels_in(checked_pixels(pixels)) if kind == Kind.LABELS and is_colour(pixels) else pixels


def value_and_objects(
    program: Program, image: ImageLike, inputs: Mapping[str, ImageLike]
) -> tuple[Any, Array | None]:
    """A program's value, and the objects that the value is about, for a picture of them."""
    wanted = filter(None, [program.block.result, objects_node(program)])
    value, *objects = evaluator_for(program, image, inputs).results(*wanted)
    return value, next(iter(objects), None)


def objects_node(program: Program) -> core.Node | None:
    """The output if it is objects, or else those that it counts or measures."""
    objects = core.objects_of(program.block.result)
    return objects if objects is None or objects is program.block.result.work else _on_pixels(objects)


def labels_node(program: Program) -> core.Node | None:
    """Those objects, with the numbers that they have in tables. On the file's own grid some may touch."""
    objects = objects_node(program)
    return core.apply(Kind.LABELS, label, (objects,)) if objects and objects.kind is Kind.MASK else objects


def measuring(objects: core.Node, evaluator: interpreter.Evaluator, image: Image) -> core.Node:
    """The usual table of some objects. Its grey levels are the file's, whatever the program declares."""
    levels = core.given("the grey levels", Kind.GREY)
    evaluator.given[levels.name] = grey = on_even_grid(as_grey(image.pixels), evaluator.spacing)
    (_, absent), *_ = inputs = evaluator.grid.absent
    evaluator.grid = evaluator.grid._replace(absent=(*inputs, (grey, absent)))
    return core.apply(Kind.TABLE, table, (objects, levels))


def measures_of(program: Program, evaluator: interpreter.Evaluator, image: Image) -> dict[str, Array]:
    if (objects := objects_node(program)) is None:
        return {}
    usual, value = evaluator.results(
        measuring(objects, evaluator, main_image(program, image)), program.block.result
    )
    own = value if isinstance(value, dict) else {}
    # Only its labels prove that a table has a row for each of the same objects.
    return own | usual if np.array_equal(own.get("label", ()), usual["label"]) else usual


def _on_pixels(objects: core.Node) -> core.Node:
    """Objects of the hexagonal grid are labelled there, since pixels would join some of them."""
    if not grids.is_hexagonal(objects):
        return objects
    if objects.kind is Kind.MASK:
        objects = core.apply(Kind.LABELS, grids.hexagonal_operators()["label"], (objects,))
    return grids.off_hexagonal(objects)


def found_program(
    script: Script,
    scenes: Sequence[Mapping[str, ImageLike]],
    channels: Mapping[str, int | str] | None = None,
    *,
    pixel_size: float | None = None,
    without_defects: bool = True,
) -> Program:
    """A script that a search found on these inputs, as a program that can be kept.

    It states the version of the format, the scale of its grey levels and the pixel size of its sizes. That is
    that of the coarsest image, unless the search worked on squares or cubes of another `pixel_size`.
    """
    images = [{name: image_of(image) for name, image in scene.items()} for scene in scenes]
    if spacing := (pixel_size,) if pixel_size else coarsest_spacing(images):
        script = at_pixel_size(script, spacing)
    levelled = {level.input for level in fixed_levels(check_script(script).result)}
    # A channel that needs no scale still tells a dim well from a picture of fewer bits.
    witnesses = set(channels) if channels and levelled & set(channels) else set()

    def completed(line: Input) -> Input:
        if line.name in levelled | witnesses and line.white is None and line.kind in (Kind.GREY, Kind.COLOUR):
            white, levels = scale_of([(scene[line.name].pixels, scene[line.name].bits) for scene in images])
            if line.name in levelled or levels:
                line = replace(line, white=white, levels=levels)
        return replace(line, without_defects=without_defects and line.kind in (Kind.GREY, Kind.COLOUR))

    statements = [completed(line) if isinstance(line, Input) else line for line in script.statements]
    script = replace(script, statements=tuple(statements), version=FORMAT_VERSION)
    return Program(show_script(_from_channels(script, channels or {})))


def _from_channels(script: Script, channels: Mapping[str, int | str]) -> Script:
    """With each input that is a channel declared as one. The search knew the first only as the image."""
    taken = {line.name for line in script.statements if isinstance(line, Input | Assignment)}
    names = {MAIN_INPUT: input_name(channels[MAIN_INPUT], taken)} if channels else {}
    statements = (
        replace(line, name=names.get(line.name, line.name), channel=channels.get(line.name))
        if isinstance(line, Input)
        else replace(line, value=substitute(line.value, {old: Name(new) for old, new in names.items()}))
        for line in script.statements
        if isinstance(line, Input | Assignment | Output)
    )
    return replace(script, statements=tuple(statements))


def file_text(program: Program) -> str:
    """The text of a `.morph` file, which always states its version."""
    return show_script(replace(program.script, version=program.script.version or FORMAT_VERSION))


def parse(text: str) -> Program:
    """Read a program from its text.

    Parameters
    ----------
    text : str
        What a `.morph` file holds, or `str(program)`.

    Returns
    -------
    Program
    """
    if not isinstance(text, str):
        raise InputError(f"parse takes the text of a program, not {type(text).__name__}; for a file use load")
    return Program(text)


def load(path: FilePath) -> Program:
    """Read a program from a file.

    Parameters
    ----------
    path : path
        A `.morph` file.

    Returns
    -------
    Program
    """
    return Program(read_text(path), str(path))
