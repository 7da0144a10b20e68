from dataclasses import dataclass

import numpy as np
import pytest
import skimage

import morphsynth
from dsl import core
from dsl.checker import Recipe, Scope, standard_functions
from dsl.parser import parse_expression, parse_script
from dsl.printer import show_expression, show_script
from dsl.scaling import at_pixel_size, rescaled, rescaled_script, sizes
from dsl.syntax import Call, Name, Number, substitute
from primitives.catalogue.dimensions import AREA, LENGTH, NONE
from primitives.catalogue.kinds import Kind, Range

INPUTS = "input x: mask\ninput image: grey\n"


@dataclass(frozen=True)
class Chosen(Number):
    pass


def scope():
    names = Scope(
        standard_functions(), {"x": core.given("x", Kind.MASK), "image": core.given("image", Kind.GREY)}
    )
    names.variables["depth"] = names.check(parse_expression("gaussian(distance(x), 7)"))
    return names


def zoomed(text, zoom=4, axes=2):
    return show_expression(rescaled(parse_expression(text), scope(), zoom, axes))


@pytest.mark.parametrize(
    ("text", "before", "after"),
    [
        ("keep(x, area > {})", [50], [800]),
        ("keep(x, {} < area)", [50], [800]),
        ("keep(x, perimeter > {})", [40], [160]),
        ("keep(x, area > {} * {} * {})", [3.14, 5, 5], [3.14, 80, 5]),
        ("keep(x, area / perimeter > {})", [3], [12]),
        ("keep(x, area > {} * width)", [10], [40]),
        ("keep(x, area > {} * mean(area(x)) + {})", [2, 5], [2, 80]),
        ("keep(x, roundness > {} and width > {} px)", [0.8, 3], [0.8, 12]),
        ("keep(x, area > {} um2)", [50], [50]),
        ("keep(x, peak(depth) > {} or peak(image) > {})", [3, 3], [12, 3]),
        ("keep(x, total_intensity(image) > {})", [100], [1600]),
        ("keep(x, total_intensity(image) / area > {})", [100], [100]),
        ("count(x) > {}", [3], [3]),
        ("highest(x, area, {})", [3], [3]),
        ("disk({} * {})", [2, 3], [2, 12]),
        ("disk({} / {})", [2, 3], [8, 3]),
        ("square({})", [3], [13]),
        ("square({})", [2], [8]),
        ("disk({})", [900], [2000]),
        ("line(angle={}, length={})", [30, 5], [30, 20]),
        ("distance(x) > {}", [3], [12]),
        ("-depth < -{}", [3], [12]),
        ("depth / {} + {}", [5, 3], [5, 12]),
        ("h_maxima(distance(x), {})", [2], [8]),
        ("h_maxima(normalise(depth, {}), {})", [1, 0.1], [1, 0.1]),
        ("h_maxima(gaussian(image, {}), {})", [1.234, 2], [4.94, 2]),
        ("upstream(x, depth, {})", [0.5], [0.5]),
        ("upstream(x, image, {})", [2], [0.5]),
        ("attribute_filter(image, area, {})", [5], [80]),
        ("attribute_filter(image, diameter, {})", [5], [20]),
        ("attribute_filter(image, height, {})", [5], [5]),
        ("thinning(x, golay(L)) repeated {}", [3], [12]),
        ("erosion(x, disk({})) repeated {}", [1, 3], [4, 3]),
        ("cut_at_necks(x, size={}, ratio={})", [2, 0.7], [8, 0.7]),
        ("half_height(depth, {}, {})", [2, 5], [8, 21]),
    ],
)
def test_sizes_grow_with_the_image_and_other_numbers_stay(text, before, after):
    assert zoomed(text.format(*before)) == text.format(*after)


def test_in_a_volume():
    assert zoomed("keep(x, area > 5 and perimeter > 5)", 2, 3) == "keep(x, area > 40 and perimeter > 20)"
    assert zoomed("ball(100)", 2, 3) == "ball(127)"


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("disk(9)", "disk(2.25)"),
        ("disk(2)", "disk(1)"),
        ("disk(0)", "disk(0)"),
        ("square(5)", "square(3)"),
        ("square(21)", "square(5)"),
        ("curvature(x, 9)", "curvature(x, 2)"),
        ("area_opening(x, 50)", "area_opening(x, 3.12)"),
        ("line_strength(image, 8, 2)", "line_strength(image, 2, 2)"),
    ],
)
def test_a_smaller_image_leaves_every_element_valid(text, wanted):
    assert zoomed(text, 1 / 4) == wanted


def test_limits_are_seen_through_recipes():
    [(_, floor), (_, side)] = sizes(parse_expression("half_height(image, 9, side=5)"), scope())
    assert (floor.dimension, floor.whole, floor.range) == (NONE, False, Range())
    assert (side.dimension, side.whole, side.odd, side.range) == (LENGTH, True, True, Range(1, 4001))
    [(_, width)] = sizes(parse_expression("narrower_parts(x, 6)"), scope())
    assert width.range == Range(0, 4000)


RECIPES = {name: each for name, each in standard_functions().items() if isinstance(each, Recipe)}


@pytest.mark.parametrize("axes", [2, 3])
@pytest.mark.parametrize("name", RECIPES)
def test_the_bodies_of_the_recipes_give_the_dimensions_that_their_parameters_name(name, axes):
    named = dict.fromkeys(["size", "side", "reach", "k", "sigma", "radius", "length"], LENGTH) | {
        "pixels": AREA
    }
    stand_ins = {Kind.MASK: Name("x"), Kind.GREY: Name("image"), Kind.NUMBER: Number(5)}
    parameters = RECIPES[name].parameters
    call = Call(name, tuple(stand_ins[parameter.kinds[0]] for parameter in parameters))
    wanted = [named.get(parameter.name, NONE) for parameter in parameters if Kind.NUMBER in parameter.kinds]
    assert [size.dimension for _, size in sizes(call, scope(), axes)] == wanted


def test_a_number_keeps_its_class_and_may_stand_in_two_places():
    expression = substitute(parse_expression("keep(x, area > n and width > n)"), {"n": Chosen(3)})
    numbers = [number for number, _ in sizes(rescaled(expression, scope(), 4, 2), scope())]
    assert numbers == [Chosen(48), Chosen(12)]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("r = 3\noutput opening(x, disk(r))", "r = 12\noutput opening(x, disk(r))"),
        ("r = 2\noutput keep(x, area > 3 * r * r)", "r = 8\noutput keep(x, area > 3 * r * r)"),
        (
            "r = 3\noutput gaussian(distance(x) / r, r) > 2",
            "r = 12\noutput gaussian(distance(x) / r, r) > 2",
        ),
        (
            "n = 3\nm = n\noutput count(opening(x, disk(m))) > m",
            "n = 3\nm = 3\noutput count(opening(x, disk(12))) > 3",
        ),
        (
            "def f(y: mask, r: number):\n return opening(y, disk(r + 1))\noutput f(x, 3)",
            "def f(y: mask, r: number):\n return opening(y, disk(r + 4))\noutput f(x, 12)",
        ),
        ("grid hexagonal\noutput opening(x, hexagon(2))", "grid hexagonal\noutput opening(x, hexagon(8))"),
    ],
)
def test_sizes_are_followed_through_variables_and_defs(text, wanted):
    assert rescaled_script(parse_script(INPUTS + text), 4, 2) == parse_script(INPUTS + wanted)


def test_a_stated_pixel_size_shrinks_as_the_sizes_grow():
    text = "input x: mask at {} um\noutput keep(x, area > {} and width > {} px and length > 2 um)"
    assert rescaled_script(parse_script(text.format(0.5, 50, 3)), 4, 2) == parse_script(
        text.format(0.125, 800, 12)
    )


def test_only_the_chosen_sizes_follow_a_stated_pixel_size():
    text = "input x: mask{}\noutput keep(x, area > n and width > 3{} and roundness > 0.8)"
    script = parse_script(text.format("", ""))
    for number, wanted in [(Chosen(9), text.format(" at 0.5 um", " px")), (Number(9), text.format("", ""))]:
        first, last = script.statements
        found = type(script)((first, type(last)(substitute(last.value, {"n": number}))))
        noted = show_script(at_pixel_size(found, (0.5, 0.5)))
        assert parse_script(noted) == parse_script(wanted.replace("> n", "> 9"))


def drawing(zoom):
    """Disks of radii 3, 6 and 10, and two of 9 that touch."""
    image = np.zeros((50 * zoom, 90 * zoom), bool)
    for row, column, radius in [(8, 8, 3), (10, 30, 6), (14, 60, 10), (37, 20, 9), (37, 36, 9)]:
        image[skimage.draw.disk((row * zoom, column * zoom), radius * zoom)] = True
    return image


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("output count(keep(x, 50 < area))", 3),
        ("output count(keep(x, perimeter > 45))", 2),
        ("output count(opening(x, disk(2 * 2)))", 3),
        ("output count(distance(x) > 7)", 3),
        ("output count(h_maxima(distance(x), 2) & x)", 5),
        ("output count(keep(x, area > 2 * middle(area(x))))", 1),
        ("output count(cut_at_necks(x, 0.7, 1))", 5),
        ("r = 4\ndef f(y: mask, s: number):\n return area_opening(y, 3 * s * s)\noutput count(f(x, r))", 3),
    ],
)
def test_an_enlarged_drawing_gives_the_same_answer(text, wanted):
    script = parse_script(f"input x: mask\n{text}")
    for zoom in (1, 4):
        assert morphsynth.parse(show_script(rescaled_script(script, zoom, 2)))(drawing(zoom)) == wanted


def test_a_long_program_is_scaled():
    steps = "".join(f"d{n + 1} = -d{n}\n" for n in range(600))
    script = parse_script(f"input x: mask\nd0 = distance(x)\n{steps}output d600 > 3")
    assert show_script(rescaled_script(script, 4, 2)).rstrip().endswith("d600 > 12")
