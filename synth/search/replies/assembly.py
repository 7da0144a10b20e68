"""From a candidate's steps to a script."""

from collections.abc import Iterable
from dataclasses import replace
from statistics import fmean

from dsl import syntax
from dsl.checker import standard_functions
from dsl.syntax import (
    Assignment,
    Call,
    Expression,
    Fit,
    Input,
    Name,
    Output,
    Script,
    map_parts,
    substitute,
)
from primitives.catalogue.declaration import Operator
from primitives.catalogue.kinds import Kind
from synth.search.candidate import Candidate
from synth.search.derivation import Finding

_FIELD = "field"  # the name that field.rules gives to the field of view


def assemble(result: Candidate, inputs: Iterable[Candidate], findings: Iterable[Finding] = ()) -> Script:
    """The steps that the result needs, each once and under a name of its own. All the inputs are declared."""
    declared = [Input(str(step.name), step.kind) for step in inputs]
    statements: list[syntax.Statement] = [*declared]
    taken = {line.name for line in declared}
    written: dict[bytes, Expression] = {}
    fits = {
        f.judged.result.node.key: Fit(round(fmean(f.fits.values()), 2), f.judged.form)
        for f in findings
        if f.in_the_image and declared[0].kind in (Kind.GREY, Kind.COLOUR)
    }

    def write(step: Candidate) -> Expression:
        if step.is_input:
            return Name(str(step.name))
        if step.node.key not in written:
            operands = {name: write(operand) for name, operand in step.bindings.items()}
            value = _shortened(substitute(step.expression, operands))
            if step.name is not None:
                name = _unused(step.name, taken)
                is_field = name == _FIELD and step.kind is Kind.MASK
                fit = fits.get(step.node.key)
                statements.append(Assignment(name, value, is_field, fit, comment=step.move.comment))
                value = Name(name)
            written[step.node.key] = value
        return written[step.node.key]

    output = Output(write(result))
    return Script((*statements, output))


def _unused(name: str, taken: set[str]) -> str:
    fresh = next(c for c in (name, *(f"{name}_{n}" for n in range(2, len(taken) + 3))) if c not in taken)
    taken.add(fresh)
    return fresh


def _shortened(expression: Expression) -> Expression:
    """Write `keep(x, area(x) > 9)` as `keep(x, area > 9)`."""
    expression = map_parts(expression, _shortened)
    if not isinstance(expression, Call) or len(expression.arguments) < 2:
        return expression
    function = standard_functions()[expression.name]
    if not isinstance(function, Operator):
        return expression
    if function.signature.parameters[1].kinds not in ((Kind.CONDITION,), (Kind.MEASURES,)):
        return expression
    subject, about, *others = expression.arguments

    def bare(part: Expression) -> Expression:
        if not isinstance(part, Call) or part.name in ("shortfall", "excess"):
            return map_parts(part, bare)
        attribute = standard_functions()[part.name]
        if not (isinstance(attribute, Operator) and attribute.is_attribute) or part.keywords:
            return part
        if part.arguments == (subject,):
            return Name(part.name)
        is_a_term = expression.name == "best_regions" and part.arguments[0] == subject
        return replace(part, arguments=part.arguments[1:]) if is_a_term else part

    return replace(expression, arguments=(subject, bare(about), *others))
