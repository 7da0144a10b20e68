"""The plugin in a real viewer. `make test-napari` runs these."""

import runpy
import subprocess
import sys
import threading
from functools import partial

import numpy as np
import pytest

pytest.importorskip("napari")
from napari.layers import Labels
from npe2 import PluginManifest
from qtpy.QtWidgets import QFileDialog

import morphsynth

PATIENCE = 180_000  # milliseconds
ROWS, COLUMNS = np.indices((120, 160))
LARGE = [(30, 30, 14), (40, 120, 16), (85, 70, 15)]
SMALL = [(25, 75, 5), (95, 130, 6)]


def photograph(circles=LARGE + SMALL):
    mask = np.any(
        [np.hypot(ROWS - row, COLUMNS - column) <= radius for row, column, radius in circles], axis=0
    )
    return (60 + 120 * mask + np.random.default_rng(0).normal(0, 4, mask.shape)).astype(np.uint8)


@pytest.fixture
def viewer(qtbot):
    import napari

    viewer = napari.Viewer()
    yield viewer
    viewer.close()


@pytest.fixture
def widget(viewer):
    return viewer.window.add_plugin_dock_widget("morphsynth", "Ask or learn")[1]


@pytest.fixture
def press(qtbot, widget):
    def press(button, question=None):
        if question:
            widget.question.setText(question)
        button.click()
        qtbot.waitUntil(widget.working.isHidden, timeout=PATIENCE)

    return press


def test_the_manifest_is_valid_and_its_samples_open(viewer):
    manifest = PluginManifest.from_distribution("morphsynth")
    manifest.validate_imports()
    for sample in manifest.contributions.sample_data:
        assert viewer.open_sample("morphsynth", sample.key)[0].name == sample.key


def test_the_core_imports_no_qt():
    code = "import morphsynth, sys; morphsynth.ask('sample:shapes', 'the particles'); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert {"napari", "qtpy", "PyQt6"} & set(modules.split()) == set()


def test_ask_pick_show_the_steps_and_save(viewer, widget, press, qtbot, tmp_path, monkeypatch):
    # On a busy machine, the usual budget ends before there is a runner-up.
    monkeypatch.setattr(morphsynth, "ask", partial(morphsynth.ask, budget=PATIENCE / 1000))
    [coins] = viewer.open_sample("morphsynth", "coins")
    press(widget.ask, "count the coins")
    labels = viewer.layers[-1]
    assert (widget.answer.text(), labels.data.max(), len(labels.features)) == ("24", 24, 24)
    assert labels.features["area"].tolist() == np.bincount(labels.data.ravel())[1:].tolist()

    best = widget.program.toPlainText()
    widget.choices.activated.emit(1)
    qtbot.waitUntil(widget.working.isHidden, timeout=PATIENCE)
    assert widget.program.toPlainText() != best
    assert len(viewer.layers) == 2
    assert not np.array_equal(viewer.layers[-1].data, labels.data)

    press(widget.steps)
    steps = morphsynth.parse(widget.program.toPlainText()).steps(coins.data)
    pictures = {name for name, value in steps.items() if getattr(value, "shape", ()) == coins.data.shape} - {
        "image"
    }
    assert len(pictures) >= 3
    assert pictures <= {layer.name for layer in viewer.layers}
    assert widget.images.count() == 1
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "saved"), ""))
    press(widget.save_program)
    press(widget.save_python)
    value = int(widget.answer.text())
    assert morphsynth.load(tmp_path / "saved.morph")(coins.data) == value
    assert runpy.run_path(tmp_path / "saved.py")["run"](coins.data) == value


def test_the_scale_of_the_layer_holds(viewer, widget, press):
    image = viewer.add_image(photograph(), scale=(500, 500), translate=(9000, 40), units="nm")
    press(widget.ask, "count the particles wider than 10 um")
    labels = viewer.layers[-1]
    assert widget.answer.text() == "3"
    assert np.allclose(labels.extent.world, image.extent.world)
    assert np.allclose(labels.features["area_um2"], labels.features["area"] / 4)


def test_a_refusal_clears_the_answer_and_names_no_flag(viewer, widget, press):
    press(widget.ask, "count the particles")
    assert "There is no image" in widget.problem.text()
    viewer.add_image(photograph(), name="<b>bold</b>")
    press(widget.ask)
    assert (widget.answer.text(), widget.problem.isHidden()) == ("5", True)
    press(widget.ask, "count the particles wider than 10 um")
    assert "set the layer's scale" in widget.problem.text()
    assert (widget.outcome.isHidden(), len(viewer.layers)) == (True, 1)


def test_the_slice_in_view_or_the_volume(viewer, widget, press):
    viewer.add_image(np.stack([photograph(LARGE), photograph(LARGE), photograph()]), scale=(2, 1, 1))
    viewer.dims.set_current_step(0, 2)
    press(widget.ask, "count the particles")
    assert (widget.answer.text(), viewer.layers[-1].extent.world[0, 0]) == ("5", 4)
    widget.volume.setChecked(True)
    press(widget.ask)
    assert viewer.layers[-1].data.shape == (3, 120, 160)


def test_layers_are_channels_by_their_names(viewer, widget, press):
    for name, circles in (("DAPI", LARGE), ("GFP", LARGE[:1])):
        viewer.add_image(photograph(circles), name=name)
    widget.images.item(1).setCheckState(widget.images.item(0).checkState())
    press(widget.ask, "how many nuclei are GFP positive?")
    assert widget.answer.text() == "1"


def test_learn_from_scribbles(viewer, widget, press):
    viewer.add_image(photograph())
    marks = np.zeros(ROWS.shape, np.uint8)
    marks[30, 18:43], marks[62], marks[30, 48:60] = 1, 2, 2
    viewer.add_labels(marks)
    widget.seconds.setValue(3)
    press(widget.learn)
    assert isinstance(found := viewer.layers[-1], Labels)
    assert (bool(found.data[85, 70]), bool(found.data[110, 20])) == (True, False)


def test_learn_and_correct_from_points_in_the_world(viewer, widget, press):
    viewer.add_image(photograph(), scale=(2, 2), translate=(100, 0))
    for name, circles in (("yes", LARGE[:2]), ("no", SMALL)):
        viewer.add_points([(100 + 2 * row, 2 * column) for row, column, _ in circles], name=name)
    widget.unwanted.setCurrentText("no")
    widget.seconds.setValue(5)
    press(widget.learn)
    assert [bool(viewer.layers[-1].data[row, column]) for row, column, _ in LARGE[:2] + SMALL] == [1, 1, 0, 0]
    press(widget.ask, "count the particles")
    press(widget.correct)
    assert widget.answer.text() == "3"


def test_the_search_is_off_the_interface_and_can_be_cancelled(viewer, widget, qtbot, monkeypatch):
    ask, threads = morphsynth.ask, []

    def ask_once_cancelled(*arguments, stop):
        threads.append(threading.current_thread())
        stop.wait(PATIENCE / 1000)
        return ask(*arguments, stop=stop)

    monkeypatch.setattr(morphsynth, "ask", ask_once_cancelled)
    viewer.add_image(photograph())
    widget.question.setText("count the particles")
    widget.ask.click()
    assert not widget.progress.isHidden()
    widget.cancel.click()
    qtbot.waitUntil(widget.working.isHidden, timeout=PATIENCE)
    assert threads != [threading.main_thread()]
    assert (len(viewer.layers), widget.problem.isHidden()) == (1, True)
