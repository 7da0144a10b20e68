"""Random arguments for any operator, drawn from its declaration."""

import numpy as np
from scipy import ndimage as ndi

from primitives.catalogue.kinds import Kind
from primitives.catalogue.ranks import catalogue
from primitives.geodesy.labelling import count
from primitives.hierarchies.building import max_tree, watershed_tree
from primitives.hierarchies.trees import Tree

OPERATORS = catalogue()
GREY_TYPES = (np.uint8, np.uint16, np.float32, np.float64)
ELEMENTS = ("disk(1)", "disk(2.5)", "square(3)", "square(2)", "line(7, 30)", "disk(4)")
OBJECTS = (Kind.MASK, Kind.LABELS)
DRAWINGS = {
    "drawn_element": ("010 011 000", "1001 0110"),
    "drawn_pattern": (".0. 011 .1.", "01"),
    "column": ("size", "two words"),
    "drawn_heights": (".,-1,. -1,0,-2 .,0,.", "0,2.5"),
}


def image(kind, shape, random, dtype=np.uint8):
    """Blobs with plateaus and ties, where fast algorithms go wrong."""
    if kind is Kind.COLOUR:
        return np.stack([image(Kind.GREY, shape, random, dtype) for _ in range(3)], axis=-1)
    field = ndi.gaussian_filter(random.normal(size=shape), random.choice([0, 1, 2]))
    field = (field - field.min()) / (np.ptp(field) or 1)
    if kind is Kind.GREY:
        levels = random.choice([4, 200])
        return (
            np.rint(field * levels)
            * (1 if dtype == np.uint8 else 37.5 if np.dtype(dtype).kind == "f" else 300)
        ).astype(dtype)
    mask = field > random.uniform(0.35, 0.65)
    return mask if kind is Kind.MASK else (3 * ndi.label(mask)[0]).astype(np.int32)


def evaluated(text):
    from dsl.checker import Scope, standard_functions
    from dsl.interpreter import fixed_value
    from dsl.parser import parse_script

    return fixed_value(Scope(standard_functions()).check(parse_script(f"output {text}").statements[0].value))


def number(parameter, random):
    low, high = (parameter.range.low, parameter.range.high) if parameter.range else (0, 90)
    low = max(low, -10)
    value = random.uniform(low, min(high, low + 6))
    return round(value) if parameter.whole else round(value, 2)


def arguments(operator, seed, shape=(24, 31)):
    """The arguments by name, and the kind of each."""
    random = np.random.default_rng(seed)
    dtype = GREY_TYPES[random.integers(len(GREY_TYPES))]
    given, kinds, tied = {}, {}, {}
    for parameter in operator.signature.parameters:
        if not parameter.required and random.random() < 0.4:
            continue
        options = [*parameter.kinds, *[Kind.WORD] * bool(parameter.words)]
        if not given and Kind.GREY in options and Kind.NUMBER in options:
            options = [Kind.GREY]
        kind = options[random.integers(len(options))]
        kind = (
            tied.setdefault(parameter.tie, kind)
            if parameter.tie is operator.signature.result.tie is not None
            else kind
        )
        objects = next((count(given[name]) for name in ("children", "x") if kinds.get(name) in OBJECTS), 5)
        if kinds.get("x") is Kind.HIERARCHY:
            objects = len(given["x"].parents)
        match kind:
            case Kind.HIERARCHY:
                relief = image(Kind.GREY, shape, random, dtype)
                value = max_tree(relief) if random.random() < 0.5 else watershed_tree(relief, "volume")
            case Kind.WORD:
                value = str(random.choice(parameter.words))
            case Kind.TEXT:
                value = str(random.choice(DRAWINGS[operator.name]))
            case Kind.NUMBER:
                value = number(parameter, random)
            case Kind.ELEMENT:
                value = evaluated(random.choice(ELEMENTS))
            case Kind.PATTERN:
                value = evaluated(f"golay({random.choice(list('LEI'))})")
            case Kind.MEASURES:
                value = random.integers(1, 9, objects).astype(float)
            case Kind.TRUTH:
                value = bool(random.random() < 0.5)
            case Kind.TABLE:
                value = {parameter.name: random.random(3)}
            case Kind.CONDITION:
                value = random.random(objects) < 0.5
            case _:
                value = image(kind, shape, random, dtype)
        given[parameter.name], kinds[parameter.name] = value, kind
    return given, kinds


def assert_same(found, wanted):
    if isinstance(wanted, Tree):
        found, wanted = found._asdict(), wanted._asdict()
    if isinstance(wanted, dict):
        assert list(found) == list(wanted)
        for name in wanted:
            assert_same(found[name], wanted[name])
        return
    assert np.asarray(found).dtype == np.asarray(wanted).dtype
    if np.asarray(wanted).dtype.kind == "f":
        np.testing.assert_allclose(found, wanted, rtol=1e-6, atol=1e-6)
    else:
        np.testing.assert_array_equal(found, wanted)
