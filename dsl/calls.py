"""Matching the arguments of a call to the parameters of what is called."""

from collections.abc import Mapping

from dsl.core import Node
from dsl.interpreter import Evaluator
from dsl.source import Position, error_at
from dsl.syntax import Call, Expression
from primitives.catalogue.kinds import PICTURES, Kind
from primitives.catalogue.signature import Parameter, Signature
from primitives.errors import InputError, did_you_mean, listed

_REMEDIES = {
    (Kind.GREY, Kind.MASK): "threshold it first, as in threshold(x, otsu)",
    (Kind.COLOUR, Kind.GREY): "take luminance(x) or channel(x, green) first",
    (Kind.COLOUR, Kind.MASK): "threshold it first, as in threshold(luminance(x), otsu)",
    (Kind.LABELS, Kind.MASK): "make it a mask with to_mask(x)",
    (Kind.MASK, Kind.LABELS): "number its pieces with label(x)",
    (Kind.HIERARCHY, Kind.MASK): "choose among its regions first, with best_regions(x, score)",
    (Kind.GREY, Kind.HIERARCHY): "build one with watershed_tree(x, volume) or max_tree(x)",
    (Kind.NUMBER, Kind.ELEMENT): "write an element such as disk(3)",
    (Kind.MEASURES, Kind.CONDITION): "compare it, as in area > 100",
    (Kind.MEASURES, Kind.NUMBER): "sum it up with mean(...), middle(...) or total(...)",
    (Kind.ELEMENT, Kind.PATTERN): "write a pattern such as golay(L)",
}


def _usage(call: Call, parameters: tuple[Parameter, ...]) -> str:
    return f"{call.name}({', '.join(map(str, parameters))})"


def matched(call: Call, parameters: tuple[Parameter, ...]) -> list[tuple[Parameter, Expression]]:
    """Each parameter that the call gives, with its argument, in the order of the parameters."""
    names = [parameter.name for parameter in parameters]
    positional = [parameter.name for parameter in parameters if not parameter.keyword_only]
    if len(call.arguments) > len(positional):
        by_name = [f"{name}=..." for name in names if name not in positional]
        hint = f"; give the others by name ({listed(by_name)})" if by_name else ""
        raise error_at(
            call.arguments[len(positional)].position,
            f"too many arguments for {_usage(call, parameters)}{hint}",
        )
    given = dict(zip(positional, call.arguments, strict=False))
    for key, value in call.keywords:
        if key.name not in names:
            raise error_at(
                key.position,
                f"{_usage(call, parameters)} has no parameter '{key.name}'{did_you_mean(key.name, names)}",
            )
        if key.name in given:
            raise error_at(key.position, f"'{key.name}' is given twice")
        given[key.name] = value
    for parameter in parameters:
        if parameter.name not in given and parameter.required:
            raise error_at(call.position, f"{_usage(call, parameters)} lacks its argument '{parameter.name}'")
    return [(parameter, given[parameter.name]) for parameter in parameters if parameter.name in given]


def require_fit(
    owner: str, parameter: Parameter, argument: Node, position: Position | None, known: Evaluator
) -> None:
    """Refuse an argument of another type, or a number already known to be out of range."""
    if argument.kind is Kind.WORD:
        return
    if argument.kind not in parameter.kinds:
        remedy = next(filter(None, (_REMEDIES.get((argument.kind, kind)) for kind in parameter.kinds)), None)
        message = f"{owner}: {parameter.name} must be {parameter.wanted}, not {argument.kind.phrase}"
        raise error_at(position, f"{message}; {remedy}" if remedy else message)
    if argument.kind is Kind.NUMBER and argument.fixed:
        try:
            parameter.admit(known(argument), owner)
        except InputError as error:
            raise error_at(position, str(error)) from None


def result_kind(call: Call, signature: Signature, arguments: Mapping[str, Node]) -> Kind:
    result = signature.result
    if result.kinds[0] in PICTURES and all(node.kind is Kind.NUMBER for node in arguments.values()):
        raise error_at(call.position, f"{call.name} needs an image; for two numbers write +, -, * or /")
    if len(result.kinds) == 1:
        return result.kinds[0]
    tied = {p.name: arguments[p.name].kind for p in signature.parameters if p.tie is result.tie}
    if len(set(tied.values())) > 1:
        found = listed((f"{name} is {kind.phrase}" for name, kind in tied.items()), "and")
        raise error_at(call.position, f"{call.name}: the images must be of one type, but {found}")
    return next(iter(tied.values()))
