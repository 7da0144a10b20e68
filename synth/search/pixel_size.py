"""Noting in a found program the size of the pixels on which it was found."""

from dataclasses import replace

from dsl.checker import check_script
from dsl.syntax import OWN_PIXELS, Assignment, Expression, Input, Number, Output, Quantity, Script, map_parts
from dsl.units import scaled_numbers


def at_pixel_size(script: Script, spacing: tuple[float, ...]) -> Script:
    """The sizes that the search chose will be scaled. Those that the user or a rule gave are in px."""
    sides = tuple(float(f"{side:.6g}") for side in (spacing[:1] if len(set(spacing)) == 1 else spacing))
    first, *others = script.statements
    assert isinstance(first, Input)
    noted = replace(script, statements=(replace(first, pixel_size=sides), *others))
    sizes = list(scaled_numbers(check_script(noted).result))
    # A number that the search chose is of a class of its own.
    given = [numbers for numbers in sizes if numbers and all(type(each) is Number for each in numbers)]
    if len(given) == len(sizes):
        return script
    pinned = {id(number) for numbers in given for number in numbers}

    def in_own_pixels(part: Expression) -> Expression:
        if isinstance(part, Number) and id(part) in pinned and part.value:
            return Quantity(part.value, OWN_PIXELS)
        return map_parts(part, in_own_pixels)

    statements = (
        replace(line, value=in_own_pixels(line.value)) if isinstance(line, Assignment | Output) else line
        for line in noted.statements
    )
    return replace(noted, statements=tuple(statements))
