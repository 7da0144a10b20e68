import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import morphsynth
from dsl import syntax
from dsl.checker import Scope, standard_functions
from dsl.core import given as input_node
from dsl.interpreter import Cache, Evaluator
from dsl.parser import parse_script
from dsl.printer import PRECEDENCE, show_expression, show_script
from primitives.catalogue.kinds import Kind

ROW = np.array([[1, 0, 1, 1, 0, 1, 1, 1, 1]], bool)
UNTIDY = """# What this does.
input   image :gray
def rim(x:mask|grey,r:number): # a def
 # inside
  core=erosion( x,
      disk(r) )


  return (x-core)
bright=image>(2*50)   #   why
long_name = rim(bright,1)
output count( long_name )
# the end"""
TIDY = """# What this does.
input image: grey

def rim(x: mask | grey, r: number):  # a def
    # inside
    core = erosion(x, disk(r))

    return x - core

bright    = image > 2 * 50  # why
long_name = rim(bright, 1)
output count(long_name)
# the end
"""


def value(expression, image=ROW, kind="mask"):
    return morphsynth.parse(f"input x: {kind}\noutput {expression}")(image)


def test_the_printer_is_canonical_and_keeps_comments():
    program = morphsynth.parse(UNTIDY)
    assert str(program) == TIDY == str(morphsynth.parse(TIDY))
    assert program == morphsynth.parse(TIDY) == pickle.loads(pickle.dumps(program))
    assert program != morphsynth.parse(TIDY.replace("50", "51"))


def test_line_ends_tabs_and_a_byte_order_mark_change_nothing():
    assert str(morphsynth.parse("\ufeff" + TIDY.replace("\n", "\r\n").replace("    ", "\t"))) == TIDY


names = st.sampled_from(["x", "order", "within_x", "µ"]).map(syntax.Name)
expressions = st.recursive(
    names | st.floats(0, 1e30).map(abs).map(syntax.Number),
    lambda inner: (
        st.builds(syntax.Unary, st.sampled_from(["-", "~", "not"]), inner)
        | st.builds(syntax.Binary, inner, st.sampled_from(sorted(set(PRECEDENCE) - {"not"})), inner)
        | st.builds(syntax.Call, st.just("f"), st.tuples(inner), st.tuples(st.tuples(names, inner)))
        | st.builds(
            syntax.Elementary, st.just(syntax.Call("g")), inner, st.just(syntax.Iteration.REPEATED), inner
        )
    ),
    max_leaves=8,
)


@settings(derandomize=True, deadline=None, database=None)
@given(expressions)
def test_any_expression_survives_printing(expression):
    assert parse_script(f"output {show_expression(expression)}").statements[0].value == expression


@pytest.mark.parametrize(
    ("expression", "wanted"),
    [
        ("count(x)", 3),
        ("count(keep(x, area > 1 and not area == 4))", 1),
        ("count(drop(x, area(x) < mean(area)))", 1),
        ("total_area(highest(x, area, n=2))", 6),
        ("count(keep(x, intensity(border(x, left)) > 0))", 1),
        ("count(x - border(x, right) | border(x, left))", 3),
        ("1 + 2 * 3 - -4 / 8", 7.5),
        ("count(x) > 2", True),
    ],
)
def test_values(expression, wanted):
    assert value(expression) == wanted


def test_a_variable_may_have_the_name_of_an_operator_or_of_a_word():
    text = """input x: grey
        otsu = x > 0
        area = threshold(x, otsu)
        count = keep(area, area > 1)
        output count(count)"""
    assert morphsynth.parse(text)(ROW) == 2


def test_named_inputs():
    program = morphsynth.parse("input x: mask\ninput seeds: mask\noutput reconstruct(seeds, under=x)")
    assert program(ROW, seeds=np.eye(1, 9, 2)).nonzero()[1].tolist() == [2, 3]
    for inputs, message in [
        ({}, "needs the input 'seeds'"),
        ({"seed": ROW}, "did you mean 'seeds'"),
        ({"seeds": ROW.T}, "of one size"),
    ]:
        with pytest.raises(morphsynth.MorphsynthError, match=message):
            program(ROW, **inputs)


def test_the_result_is_never_the_callers_array():
    assert not np.shares_memory(value("x"), ROW)


@pytest.mark.parametrize(
    ("line", "column", "message"),
    [
        ("output openin(x, disk(2))", 8, "did you mean 'opening'"),
        ("output count(xx)", 14, "did you mean 'x'"),
        ("output count(x)", 14, "threshold it first"),
        ("output opening(x, 3)", 19, "such as disk(3)"),
        ("output opening(x, disk(-2))", 24, "from 0 to 2000, not -2"),
        ("output opening(x)", 8, "lacks its argument 'element'"),
        ("output opening(x, disk(1), 2)", 28, "too many arguments"),
        ("output reconstruct(x, undr=x)", 23, "did you mean 'under'"),
        ("output reconstruct(x > 1, under=x)", 8, "of one type"),
        ("output threshold(x, otsy)", 21, "did you mean 'otsu'"),
        ("output keep(x > 1, aera > 3)", 20, "did you mean 'area'"),
        ("output keep(x > 1, area(x > 2) > 3)", 32, "other objects"),
        ("output x & (x > 1)", 10, "cannot join a grey image and a mask"),
        ("output disk(2)", 8, "cannot be the output"),
        ("output x $ 2", 10, "'$' has no meaning"),
        ("output x +", 11, "expected a value"),
        ("outptu x", 8, "did you mean 'output'"),
        ("x = x", 1, "already has a value"),
        ("y = x", 1, "no result"),
        ("input y: msk", 10, "did you mean 'mask'"),
        ("def f(y: mask):", 5, "has no 'return'"),
        ("return x", 1, "belongs in a 'def'"),
        ("output " + "~" * 100 + "x", None, "nested more than"),
    ],
)
def test_an_error_points_at_its_place(line, column, message):
    with pytest.raises(morphsynth.MorphsynthError) as error:
        morphsynth.parse(f"input x: grey\n{line}\n")
    first, shown, caret = str(error.value).splitlines()
    assert message in first
    if column is not None:
        assert first.startswith(f"line 2, column {column}:")
        assert (shown, caret) == (f"    {line}", " " * (3 + column) + "^")


def test_a_def_cannot_call_itself_nor_see_the_programs_variables():
    for body, message in [("f(y)", "unknown function 'f'"), ("x", "unknown name 'x'")]:
        with pytest.raises(morphsynth.MorphsynthError, match=message):
            morphsynth.parse(f"input x: mask\ndef f(y: mask):\n return {body}\noutput f(x)")


def test_defs_cannot_expand_without_bound():
    lines = ["input x: mask", "def f0(y: mask):", "return outline(y)"]
    for level in range(1, 7):
        lines += [f"def f{level}(y: mask):", "return " + " | ".join([f"f{level - 1}(y)"] * 9)]
    with pytest.raises(morphsynth.MorphsynthError, match="over 10000 calls"):
        morphsynth.parse("\n".join([*lines, "output f6(x)"]))


def test_a_failure_at_run_time_points_at_its_step():
    with pytest.raises(morphsynth.MorphsynthError, match=r"line 2, column 20: disk: radius .* not -1"):
        value("dilation(x, disk(2 - count(x)))")


def test_a_long_script_runs():
    steps = "\n".join(f"x{n + 1} = ~x{n}" for n in range(2000))
    script = parse_script(f"input x0: mask\n{steps}\noutput count(x2000)")
    assert morphsynth.parse(show_script(script))(ROW) == 3


def test_equal_sub_programs_are_evaluated_once_in_a_bounded_cache():
    scope = Scope(standard_functions(), {"x": input_node("x", Kind.MASK)})
    node = scope.check(parse_script("output fill_holes(x) | fill_holes(x)").statements[0].value)
    evaluate = Evaluator({"x": ROW}, Cache(300))
    evaluate(node)
    evaluate(node)
    assert evaluate.evaluations == 2
    assert 0 < evaluate.cache.size <= 300


def test_arithmetic_by_name_needs_an_image():
    with pytest.raises(morphsynth.MorphsynthError, match="add needs an image"):
        morphsynth.parse("input x: grey\noutput add(0, 0.5)")


def test_undefined_grey_levels_are_refused_at_their_step():
    program = morphsynth.parse('input x: grey\noutput h_minima(gradient(x, drawn_element("100")), 2)')
    with pytest.raises(morphsynth.MorphsynthError, match=r"line 2.*undefined grey levels"):
        program(np.eye(4))


@pytest.mark.parametrize("name", ["parent", "position", "thickness", "area"])
def test_a_new_attribute_breaks_no_program_that_has_an_image_of_its_name(name):
    condition = f"intensity({name}) > 0.1 and intensity(~{name}) > 0.1 and area > 1"
    text = f"input image: mask\n{name} = erosion(image, disk(1))\noutput count(keep(image, {condition}))"
    assert morphsynth.parse(text)(np.pad(np.ones((9, 9), bool), 2)) == 1


def test_a_keyword_of_two_words_is_spelt_as_it_is_typed():
    with pytest.raises(morphsynth.MorphsynthError, match="expected 'from channel' or the end of the line"):
        morphsynth.parse("input a: grey = channel 1\noutput a")
