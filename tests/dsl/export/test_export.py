import ast
import os
import subprocess
import sys

import numpy as np
import pytest
import skimage
import tifffile

import morphsynth
from dsl.export.sources import Sources
from morphsynth.reading.standalone import read_file
from primitives.catalogue.kinds import PICTURES, Kind
from primitives.inputs.bit_depths import own_white
from primitives.inputs.calibration import on_even_grid, with_units

from arguments import OPERATORS, arguments, assert_same
from isolated import python, run_exported, run_script

COINS = skimage.data.coins()
WRITTEN = {
    Kind.ELEMENT: "square(2)",
    Kind.PATTERN: "golay(L)",
    Kind.HIERARCHY: "max_tree(x)",
    Kind.MEASURES: "area(x)",
    Kind.CONDITION: "area(x) > 3",
    Kind.TRUTH: "count(x) > 3",
    Kind.TABLE: 'column("{}", count(x))',
}
WRAPPED = {
    Kind.ELEMENT: "dilation(x, {})",
    Kind.PATTERN: "thinning(x, {})",
    Kind.HIERARCHY: "best_regions({}, ovalness - 0.8)",
}
AWKWARD = '''input lambda: grey
input np: mask

def disk(x: mask | grey, unused: grey):  # \'\'\' """ \\
    return x - erosion(x, square(3))

label   = lambda > 100 and np  # \x0c import os
run     = disk(label, median(lambda, square(3)))
int     = disk(lambda, lambda) > 9
skimage = thinning(run | int, golay(E)) within np repeated 2
others  = opening(label, square(3)) ultimate | (dilation(label, square(5)) anti_ultimate)
unused  = area_opening(lambda, 5)
output keep(skimage | ~others, not (area < 3 or 2 < 1)) - (label - run)
'''


def one_call(operator, seed):
    """A program that calls the operator, and its inputs."""
    given, kinds = arguments(operator, seed)
    images = {name: value for name, value in given.items() if kinds[name] in PICTURES}
    if has_a_tree := kinds.get("x") is Kind.HIERARCHY:
        images = {"grey": np.resize(COINS, given["x"].smallest.shape), **images}
        kinds["grey"] = Kind.GREY
    if not images:
        makes_element = operator.signature.result.kinds == (Kind.ELEMENT,)
        images = {"x": COINS[:60, :80].reshape(6, 10, 80) if makes_element else COINS[:60, :80] > 120}
        kinds["x"] = Kind.GREY if makes_element else Kind.MASK
    given = {name: f'"{value}"' if kinds[name] is Kind.TEXT else value for name, value in given.items()}
    written = (
        f"{name}={name if name in images else WRITTEN.get(kinds[name], str(value)).format(name)}"
        for name, value in given.items()
    )
    written = (text.replace("area(x)", "area(children)") if "children" in given else text for text in written)
    if has_a_tree:
        written = (text.replace("area(x)", "ovalness - 0.8").replace("(x)", "(grey)") for text in written)
    call = WRAPPED.get(operator.signature.result.kinds[0], "{}").format(
        f"{operator.name}({', '.join(written)})"
    )
    return morphsynth.parse(
        "".join(f"input {name}: {kinds[name]}\n" for name in images) + f"output {call}"
    ), images


@pytest.mark.slow
def test_every_operator_exports_and_gives_the_same_pixels():
    cases = [one_call(operator, seed) for operator in OPERATORS.values() for seed in range(2)]
    jobs = [
        (program.to_python(bare=bare), next(iter(images.values())), dict(list(images.items())[1:]))
        for program, images in cases
        for bare in (False, True)
    ]
    results = run_exported(jobs)
    for (program, images), whole, bare in zip(cases, results[::2], results[1::2], strict=True):
        print(program)
        assert_same(whole, program(**images))
        assert_same(bare, whole)


def test_all_the_plain_forms_can_share_one_file():
    sources = Sources()
    for operator in (*OPERATORS.values(), read_file, with_units, own_white, on_even_grid):
        sources.add(operator)
    roots = {line.split()[1].partition(".")[0] for line in sources.imports.values()}
    assert sources.functions.keys() >= OPERATORS.keys()
    assert roots - sys.stdlib_module_names == {"numpy", "scipy", "skimage"}


@pytest.mark.parametrize("bare", [False, True])
def test_a_users_names_and_comments_do_no_harm(bare):
    program = morphsynth.parse(AWKWARD)
    image, mask = COINS[:90, :120], np.tri(90, 120, 40, dtype=bool)
    [exported] = run_exported([(program.to_python(bare=bare), image, {"np": mask})])
    assert exported.any()
    np.testing.assert_array_equal(exported, program(image, np=mask))


def test_the_export_holds_only_what_the_program_uses():
    tree = ast.parse(morphsynth.parse(AWKWARD).to_python())
    defined = {node.name for node in tree.body if isinstance(node, ast.FunctionDef)}
    mentioned = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    assert defined <= mentioned
    assert not defined & {"area_opening", "median", "watershed"}


def module_of(source):
    exec(source, module := {"__name__": "exported"})
    return module


def bare_demo():
    return morphsynth.ask(COINS, "count the round coins that do not touch the border").program.to_python(
        bare=True
    )


@pytest.mark.slow
@pytest.mark.xfail(strict=True, reason="its floor, missing pixels and unequal spacing take over 500 lines")
def test_the_bare_export_of_the_demo_is_short():
    assert len(bare_demo().splitlines()) <= 250


@pytest.mark.slow
def test_the_bare_export_of_the_demo_takes_the_same_images():
    source = bare_demo()
    assert not {"main", "read_file", "raised", "filled_labels"} & module_of(source).keys()
    images = [COINS, COINS * np.uint16(257), COINS / 255, skimage.color.gray2rgba(COINS)]
    assert run_exported([(source, image, {}) for image in images]) == [24] * len(images)


def test_a_branch_stays_if_any_call_needs_it():
    program = morphsynth.parse(
        "input x: grey\n"
        "rough = threshold(fill_holes(opening(x, dome(3, 5))), otsu) | threshold(x, 200)\n"
        "output fill_holes(label(opening(fill_holes(rough), disk(2)) - border(x, top) - border(x)))"
    )
    assert_same(module_of(program.to_python(bare=True))["run"](COINS), program(COINS))


def test_a_bare_run_takes_a_spacing_if_the_program_has_a_unit():
    program = morphsynth.parse("input x: grey\noutput count(keep(x > 120, area > 100 um2))")
    expected = program(morphsynth.Image(COINS, (0.3, 0.3)))
    assert module_of(program.to_python(bare=True))["run"](COINS, 0.3) == expected > 0


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("bare", [False, True])
@pytest.mark.parametrize("levels", ["threshold(x, mean_level(x, x < 0))", "fill_holes(x * 1e30 * 1e30 * 0)"])
def test_undefined_levels_are_refused_as_the_interpreter_refuses_them(levels, bare):
    program = morphsynth.parse(f"input x: grey\noutput {levels}")
    with pytest.raises(morphsynth.MorphsynthError, match=r"undefined grey levels|not nan"):
        program(COINS)
    with pytest.raises(ValueError, match="undefined grey levels"):
        module_of(program.to_python(bare=bare))["run"](COINS)


def test_the_exported_script(tmp_path):
    skimage.io.imsave(tmp_path / "a b.png", COINS)
    program = morphsynth.parse("input image: grey\noutput area_opening(fill_holes(image > 120), 500)")
    (tmp_path / "pipeline.py").write_text(program.to_python(), encoding="utf-8")
    done = run_script(tmp_path / "pipeline.py", "missing.png", "a b.png", "-o", "out")
    assert done.returncode == 1
    assert done.stderr.startswith("missing.png:")
    np.testing.assert_array_equal(skimage.io.imread(tmp_path / "out/a b.result.png") > 0, program(COINS))


@pytest.mark.parametrize("package", ["morphsynth", "primitives", "cv2"])
def test_the_isolated_process_cannot_import_our_packages(package):
    assert b"ModuleNotFoundError" in python(f"import {package}").stderr


@pytest.mark.parametrize("output", ["image > 120", "label(image > 120)", "opening(image, disk(1))"])
@pytest.mark.parametrize("slices", [1, 3, 4])
def test_the_exported_script_saves_slices_and_calibration(output, slices, tmp_path):
    pixels = np.stack([np.roll(COINS[:60, :80], 5 * n) for n in range(slices)]).squeeze()
    metadata = {"axes": "ZYX"[-pixels.ndim :], "unit": "um"}
    tifffile.imwrite(tmp_path / "a.tif", pixels, imagej=True, resolution=(1, 1), metadata=metadata)
    program = morphsynth.parse(f"input image: grey\noutput {output}")
    (tmp_path / "pipeline.py").write_text(program.to_python(), encoding="utf-8")
    assert run_script(tmp_path / "pipeline.py", "a.tif", "-o", "out").stderr == ""
    saved, wanted = morphsynth.read_image(*(tmp_path / "out").iterdir()), program(pixels)
    np.testing.assert_array_equal(saved.pixels.astype(wanted.dtype), wanted)
    assert saved.spacing == (1,) * pixels.ndim


def test_export_prints_utf_8_whatever_the_console(tmp_path):
    (tmp_path / "p.morph").write_text("# 5 µm, 粒子\ninput image: grey\noutput image > 9", encoding="utf-8")
    line = [sys.executable, "-m", "morphsynth", "export", tmp_path / "p.morph"]
    printed = subprocess.check_output(line, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert "5 µm, 粒子" in printed.decode("utf-8")
