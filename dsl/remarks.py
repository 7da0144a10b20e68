"""What a checked program says of its own steps, in square brackets."""

from dsl.core import Block, Named
from dsl.source import error_at
from dsl.syntax import Assignment, Fit
from primitives.catalogue.kinds import Kind

_OBJECTS = (Kind.MASK, Kind.LABELS)


def _steps(program: Block) -> list[tuple[Named, Assignment]]:
    return [(step, step.line) for step in program.steps if isinstance(step.line, Assignment)]


def takes_a_photograph(program: Block) -> bool:
    return program.parameters[0].kind in (Kind.GREY, Kind.COLOUR)


def expected_fits(program: Block) -> dict[Named, Fit]:
    """The steps that are judged on each image."""
    if not takes_a_photograph(program):
        return {}
    return {step: line.fit for step, line in _steps(program) if line.fit and step.kind in _OBJECTS}


def field_of_view(program: Block) -> Named | None:
    """The part of the image in which they are judged, unless it is the whole."""
    return next((step for step, line in _steps(program) if line.is_field and step.kind is Kind.MASK), None)


def require_sound_remarks(program: Block) -> None:
    """Refuse a remark that would have no effect."""
    field = field_of_view(program)
    for step, line in _steps(program):
        if line.fit and step.kind not in _OBJECTS:
            message = f"only a mask or labels have a fit, and '{step.name}' is {step.kind.phrase}"
            raise error_at(line.fit.position, message)
        if line.fit and not takes_a_photograph(program):
            raise error_at(
                line.fit.position, "a fit is judged on the first input, so that must be grey or colour"
            )
        if line.is_field and step.kind is not Kind.MASK:
            raise error_at(
                line.position, f"a field of view is a mask, and '{step.name}' is {step.kind.phrase}"
            )
        if line.is_field and field and step is not field:
            raise error_at(line.position, f"a program has one field of view, and that is '{field.name}'")
