"""What must hold for every operator, read off its declaration."""

from copy import deepcopy

import numpy as np
import pytest

from primitives.catalogue.declaration import Law, Role, plain_forms
from primitives.catalogue.dimensions import LENGTH, NONE, Trait
from primitives.catalogue.kinds import PICTURES, Kind
from primitives.elementary.non_flat import dome
from primitives.errors import InputError
from primitives.pixels.algebra import invert

from arguments import OPERATORS, arguments, assert_same

SEEDS = range(8)


def having(law):
    return [name for name, operator in OPERATORS.items() if law in operator.facts.laws]


def first_and_rest(name, seed):
    given, _ = arguments(OPERATORS[name], seed)
    x = given.pop(next(iter(given)))
    return x, lambda image: OPERATORS[name](image, **given)


def variants(operator):
    for seed in SEEDS:
        yield arguments(operator, seed)[0]
    for seed, shape in enumerate([(1, 1), (1, 9), (9, 1), (2, 2)]):
        yield arguments(operator, seed, shape)[0]
    for seed, change in enumerate([np.zeros_like, np.ones_like, lambda x: np.repeat(x, 2, axis=1)[:, ::2]]):
        given, kinds = arguments(operator, seed)
        if not {Kind.MEASURES, Kind.CONDITION} & set(kinds.values()):
            yield {name: change(value) if kinds[name] in PICTURES else value for name, value in given.items()}


@pytest.mark.parametrize("name", OPERATORS)
def test_fast_form_equals_plain_form_and_leaves_its_input_alone(name):
    for given in variants(OPERATORS[name]):
        before = {key: deepcopy(value) for key, value in given.items()}
        fast = OPERATORS[name](**given)
        with plain_forms():
            assert_same(fast, OPERATORS[name](**given))
        for key, value in given.items():
            np.testing.assert_equal(value, before[key])


def outcome(operator, given):
    try:
        return operator(**given)
    except InputError as error:
        return str(error)


def assert_forms_agree(operator, given):
    fast = outcome(operator, given)
    with plain_forms():
        assert_same(fast, outcome(operator, given))


def taking(kind):
    return [name for name, op in OPERATORS.items() if any(kind in p.kinds for p in op.signature.parameters)]


@pytest.mark.parametrize("name", OPERATORS)
def test_a_volume_is_treated_alike_by_both_forms_or_refused(name):
    for seed, shape in enumerate([(5, 7, 9), (6, 5, 7), (1, 2, 6)]):
        assert_forms_agree(OPERATORS[name], arguments(OPERATORS[name], seed, shape)[0])


@pytest.mark.parametrize("name", ["fill_holes", "label", "distance", "opening", "median", "gaussian"])
@pytest.mark.parametrize("shape", [(4, 70_000), (70_000, 4)])
def test_sides_past_the_16_bits_in_which_opencv_may_count(name, shape):
    for seed in range(3):
        assert_forms_agree(OPERATORS[name], arguments(OPERATORS[name], seed, shape)[0])


@pytest.mark.parametrize("name", taking(Kind.ELEMENT))
def test_an_element_with_heights_is_treated_alike_by_both_forms_or_refused(name):
    for seed in range(4):
        given, kinds = arguments(OPERATORS[name], seed)
        given |= {key: dome(2, 9) for key in given if kinds[key] is Kind.ELEMENT}
        assert_forms_agree(OPERATORS[name], given)


@pytest.mark.parametrize("name", having(Law.INCREASING))
def test_increasing(name):
    for seed in SEEDS:
        x, apply = first_and_rest(name, seed)
        if x.dtype != np.int32:  # labels have no order
            assert (apply(x) <= apply(np.maximum(x, np.flip(x)))).all()


@pytest.mark.parametrize("law", [Law.EXTENSIVE, Law.ANTI_EXTENSIVE, Law.IDEMPOTENT])
def test_laws_of_one_image(law):
    holds = {
        Law.EXTENSIVE: lambda x, apply: apply(x) >= x,
        Law.ANTI_EXTENSIVE: lambda x, apply: apply(x) <= x,
        Law.IDEMPOTENT: lambda x, apply: apply(apply(x)) == apply(x),
    }[law]
    for name in having(law):
        for seed in SEEDS:
            assert holds(*first_and_rest(name, seed)).all(), (name, seed)


@pytest.mark.parametrize("name", [name for name, operator in OPERATORS.items() if operator.facts.dual])
def test_duality(name):
    operator = OPERATORS[name]
    dual = OPERATORS[operator.facts.dual]
    assert dual.facts.dual == name
    for seed in SEEDS:
        given, kinds = arguments(operator, seed)
        turned = [
            np.flip(value)
            if kinds[key] is Kind.ELEMENT
            else invert(value)
            if kinds[key] in PICTURES
            else value
            for key, value in given.items()
        ]
        assert_same(invert(dual(*turned)), operator(**given))


def test_complexity_is_height_above_dilation():
    heights = [OPERATORS.complexity(name) for name in ("dilation", "erosion", "opening", "white_top_hat")]
    assert heights == [0, 1, 2, 3]
    for part, whole in OPERATORS.graph.edges:
        assert OPERATORS.complexity(part) < OPERATORS.complexity(whole)


def test_selectivity_grows_with_the_criteria_told_apart():
    assert [OPERATORS.selectivity(name) for name in ("dilation", "opening", "white_top_hat")] == [1, 2, 3]


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("disk", -1, "from 0 to 2000, not -1"),
        ("square", 2.5, "whole number"),
        ("disk", np.nan, "not nan"),
        ("golay", "Q", "not 'Q'"),
    ],
)
def test_a_bad_parameter_names_its_value_and_the_valid_ones(name, value, message):
    with pytest.raises(InputError, match=message):
        OPERATORS[name](value)


def drawing(zoom):
    """A ring, a forked stroke and an ellipse. They are drawn anew, since repeated pixels make stairs."""
    rows, columns = (np.indices((60 * zoom, 80 * zoom)) + 0.5) / zoom
    ring = np.abs(np.hypot(rows - 18, columns - 18) - 10) < 4
    stroke = (np.abs(rows - 46) < 4) & (np.abs(columns - 36) < 28)
    stroke |= (np.abs(columns - 40) < 4) & (np.abs(rows - 36) < 10)
    ellipse = np.hypot((rows - 16) / 10, (columns - 62) / 6) < 1
    return {
        "objects": ring | stroke | ellipse,
        "others": np.hypot(rows - 46, columns - 12) < 3,
        "image": (100 + rows + 30 * ring).astype(np.float32),
    }


def measured(operator, zoom=1, gain=1):
    """The mean of what is not 0 in the result, with sizes and levels given as the signature says."""
    scene, given = drawing(zoom), {}
    for parameter in operator.signature.parameters:
        if Kind.HIERARCHY in parameter.kinds:
            given[parameter.name] = OPERATORS["max_tree"](scene["objects"].astype(np.uint8))
        elif Kind.GREY in parameter.kinds:
            given[parameter.name] = gain * scene["image"]
        elif Kind.MASK in parameter.kinds:
            is_a_marker = operator.name == "geodesic_distance" and not given
            given[parameter.name] = scene["others" if is_a_marker or parameter.name == "other" else "objects"]
        elif Kind.MEASURES in parameter.kinds and parameter.required:
            given[parameter.name] = gain * np.array([1.0, 2, 5])
        elif parameter.required or parameter.dimension == LENGTH:
            power = (parameter.dimension or NONE).power(2)
            given[parameter.name] = parameter.words[0] if parameter.words else 10 * zoom**power
    if operator.name == "total_length":  # it measures lines
        given["x"] = OPERATORS["skeleton"](given["x"])
    values = np.abs(np.atleast_1d(operator(**given))).astype(float)
    return values[values > 0].mean() if (values > 0).any() else 0


def is_drawable(operator):
    kinds = [parameter.kinds for parameter in operator.signature.parameters]
    return {Kind.MASK, Kind.HIERARCHY} & set(kinds[0]) and not {(Kind.COLOUR,), (Kind.ELEMENT,)} & set(kinds)


GIVING_NUMBERS = [
    name
    for name, operator in OPERATORS.items()
    if operator.signature.result.kinds in [(Kind.NUMBER,), (Kind.MEASURES,), (Kind.GREY,)]
    and not any(
        Kind.NUMBER in parameter.kinds and parameter.tie for parameter in operator.signature.parameters
    )
]


@pytest.mark.parametrize("name", [name for name in GIVING_NUMBERS if is_drawable(OPERATORS[name])])
def test_a_result_grows_with_the_drawing_as_its_dimension_says(name):
    result = OPERATORS[name].signature.result
    power = 2 if Trait.SUMMED in result.traits else (result.dimension or NONE).power(2)
    small, large = measured(OPERATORS[name], 2), measured(OPERATORS[name], 4)
    assert large == pytest.approx(small * 2**power, rel=0.25)


def having_trait(trait):
    return [
        name
        for name in GIVING_NUMBERS
        if trait in OPERATORS[name].signature.result.traits
        and OPERATORS[name].signature.parameters[0].kinds != (Kind.COLOUR,)
    ]


@pytest.mark.parametrize(("trait", "factor"), [(Trait.IN_LEVELS, 4), (Trait.SCALE_FREE, 1)])
def test_a_result_grows_with_the_levels_as_its_trait_says(trait, factor):
    for name in having_trait(trait):
        operator = OPERATORS[name]
        assert measured(operator, gain=4) == pytest.approx(factor * measured(operator), rel=0.02), name


def having_role(*roles):
    return [name for name, operator in OPERATORS.items() if operator.facts.role in roles]


@pytest.mark.parametrize("name", having_role(Role.SELECTION))
def test_a_selection_keeps_or_drops_whole_objects(name):
    for seed in SEEDS:
        x, apply = first_and_rest(name, seed)
        if x.dtype == bool:
            kept = apply(x)
            np.testing.assert_array_equal(kept, OPERATORS["overlapping"](x, kept))


def test_the_floors_are_the_operators_that_can_be_stretched():
    stretched = [name for name, operator in OPERATORS.items() if "stretch" in operator.signature.hidden]
    assert having_role(Role.FLOOR) == stretched
