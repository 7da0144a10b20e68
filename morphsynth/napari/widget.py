"""The dock widget: what its controls do."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import napari
from napari.layers import Image, Labels, Layer, Points
from napari.qt.threading import create_worker
from qtpy.QtCore import Qt, Signal
from qtpy.QtWidgets import QFileDialog, QListWidgetItem

import morphsynth
from morphsynth import Answer, MorphsynthError
from morphsynth.in_words import described
from morphsynth.napari.form import Form
from morphsynth.napari.layers import Scene
from morphsynth.wordings import NAPARI, worded

_MADE = "morphsynth"  # in the metadata of the layers that the widget adds
_MOST_ROWS = 4  # of the list of images


@dataclass(frozen=True)
class Found:
    """The choices of one search, and the picture and the measures of the one that is picked."""

    scene: Scene
    choices: list[Answer]
    pick: int
    picture: Any
    measures: dict[str, Any]

    @classmethod
    def of(cls, scene: Scene, choices: list[Answer], pick: int = 0) -> "Found":
        program, image = choices[pick].program, scene.image()
        objects = program.objects(image)
        return cls(
            scene, choices, pick, choices[pick].value if objects is None else objects, program.measures(image)
        )

    @property
    def answer(self) -> Answer:
        return self.choices[self.pick]


class Morphsynth(Form):
    progressed = Signal(float)

    def __init__(self, napari_viewer: napari.Viewer) -> None:
        super().__init__()
        self.viewer = napari_viewer
        self.found: Found | None = None
        self._shown: Layer | None = None
        self._stop = threading.Event()
        self.ask.clicked.connect(self._ask)
        self.question.returnPressed.connect(self._ask)
        self.learn.clicked.connect(self._learn)
        self.correct.clicked.connect(self._correct)
        self.cancel.clicked.connect(self._stop.set)
        self.destroyed.connect(lambda _=None, stop=self._stop: stop.set())
        self.choices.activated.connect(self._pick)
        self.steps.clicked.connect(self._show_steps)
        self.save_program.clicked.connect(lambda: self._save("program.morph"))
        self.save_python.clicked.connect(lambda: self._save("pipeline.py"))
        self.progressed.connect(self._show_progress)
        self.images.itemChanged.connect(self._show_options)
        self.marks.currentIndexChanged.connect(self._show_options)
        for event in (self.viewer.layers.events.inserted, self.viewer.layers.events.removed):
            event.connect(self._list_layers)
        self._list_layers()

    def _list_layers(self, _event: object = None) -> None:
        layers = [layer for layer in self.viewer.layers if _MADE not in layer.metadata]
        images = [layer for layer in layers if isinstance(layer, Image)]
        ticked = [layer for layer in self._ticked() if layer in images] or images[-1:]
        self.images.clear()
        for layer in images:
            item = QListWidgetItem(layer.name)
            item.setData(Qt.ItemDataRole.UserRole, layer.unique_id)
            item.setCheckState(Qt.CheckState.Checked if layer in ticked else Qt.CheckState.Unchecked)
            self.images.addItem(item)
        self.images.setFixedHeight(
            8 + min(len(images) or 1, _MOST_ROWS) * max(self.images.sizeHintForRow(0), 20)
        )
        for box, kinds, first in ((self.marks, Labels | Points, []), (self.unwanted, Points, [None])):
            chosen = box.currentData()
            box.clear()
            for layer in (*first, *(each for each in layers if isinstance(each, kinds))):
                box.addItem("none" if layer is None else layer.name, getattr(layer, "unique_id", None))
            box.setCurrentIndex(max(0, next((n for n in range(box.count()) if box.itemData(n) == chosen), 0)))
        for layer in layers:
            layer.events.name.connect(self._list_layers)
        self._show_options()

    def _layer(self, identity: object) -> Layer | None:
        return next((layer for layer in self.viewer.layers if layer.unique_id == identity), None)

    def _ticked(self) -> list[Image]:
        items = map(self.images.item, range(self.images.count()))
        ticked = (
            item.data(Qt.ItemDataRole.UserRole)
            for item in items
            if item.checkState() == Qt.CheckState.Checked
        )
        return [layer for layer in map(self._layer, ticked) if layer is not None]

    def _show_options(self, _change: object = None) -> None:
        marks = self._layer(self.marks.currentData())
        self.volume.setVisible(any(layer.ndim > 2 for layer in self._ticked()))
        self.show_row(self.meaning, isinstance(marks, Labels))
        self.show_row(self.unwanted, isinstance(marks, Points))
        self.drawing.labelForField(self.marks).setText("Wanted" if isinstance(marks, Points) else "Marks")
        self.learn.setEnabled(marks is not None)
        self.correct.setVisible(isinstance(marks, Points) and self.found is not None)

    def _scene(self) -> Callable[[], Scene]:
        """The controls are read now, and what is wrong with them is told like any other refusal."""
        layers, point, volume = self._ticked(), self.viewer.dims.point, self.volume.isChecked()
        return lambda: Scene.in_view(layers, point, volume=volume)

    def _ask(self) -> None:
        scene, question = self._scene(), self.question.text()
        self.question.setCursorPosition(0)
        self._search(scene, lambda seen: morphsynth.ask(seen.image(), question, stop=self._stop), afresh=True)

    def _learn(self) -> None:
        marks, unwanted = (self._layer(box.currentData()) for box in (self.marks, self.unwanted))
        meaning, seconds = self.meaning.currentText(), self.seconds.value()

        def learn(scene: Scene) -> Answer:
            given, options = (
                scene.marks(marks, meaning)
                if isinstance(marks, Labels)
                else (scene.clicks(marks, unwanted), {})
            )
            return morphsynth.learn(
                [scene.image()],
                [given],
                budget=seconds,
                on_progress=lambda progress: self.progressed.emit(progress.share),
                stop=self._stop,
                **options,
            )

        self._search(self._scene(), learn, afresh=True)
        self.cancel.setText("Stop and keep")

    def _correct(self) -> None:
        missed, not_one = (self._layer(box.currentData()) for box in (self.marks, self.unwanted))
        if found := self.found:
            self._search(
                lambda: found.scene,
                lambda scene: found.answer.corrected(scene.clicks(missed, not_one), stop=self._stop),
            )

    def _search(
        self, scene: Callable[[], Scene], search: Callable[[Scene], Answer], *, afresh: bool = False
    ) -> None:
        def work() -> Found:
            best = search(seen := scene())
            return Found.of(seen, [best, *best.alternatives])

        self._in_background(work, self._show, forgets=afresh)

    def _pick(self, place: int) -> None:
        if found := self.found:
            self._in_background(lambda: Found.of(found.scene, found.choices, place), self._show)

    def _show_steps(self) -> None:
        def show(steps: dict[str, Any]) -> None:
            for layer in [each for each in self.viewer.layers if each.metadata.get(_MADE) == "step"]:
                self.viewer.layers.remove(layer)
            for name, value in steps.items():
                if (
                    found
                    and (layer := found.scene.layer_of(name, value, metadata={_MADE: "step"})) is not None
                ):
                    self.viewer.add_layer(layer)

        if found := self.found:
            self._in_background(lambda: found.answer.program.steps(found.scene.image()), show)

    def _save(self, usual: str) -> None:
        suffix = usual[usual.index(".") :]
        path, _ = QFileDialog.getSaveFileName(self, "Save", usual, f"*{suffix}")
        if path and (found := self.found):
            self._in_background(
                lambda: found.answer.program.save(path.removesuffix(suffix) + suffix), lambda _: None
            )

    def _in_background(
        self, work: Callable[[], Any], show: Callable[[Any], None], *, forgets: bool = False
    ) -> None:
        def refused(error: Exception) -> None:
            if not isinstance(error, MorphsynthError):
                raise error  # for napari to show
            if not self._stop.is_set():
                text = worded(error, NAPARI)
                self.problem.setText(text[:1].upper() + text[1:])
                self.problem.show()
                if forgets:  # or the last answer would pass for that to this question
                    self.found = None
                    self.outcome.hide()
                    self._replace_layer(None)

        self._stop.clear()
        self.problem.hide()
        self.cancel.setText("Cancel")
        self.progress.setRange(0, 0)
        self._set_busy(True)
        create_worker(
            work, _connect={"returned": show, "errored": refused, "finished": lambda: self._set_busy(False)}
        )

    def _set_busy(self, busy: bool) -> None:
        self.working.setVisible(busy)
        for part in (self.inputs, self.outcome):
            part.setEnabled(not busy)
        self._show_options()

    def _show_progress(self, share: float) -> None:
        self.progress.setRange(0, 100)
        self.progress.setValue(round(100 * share))

    def _show(self, found: Found) -> None:
        self.found, answer = found, found.answer
        self.answer.setText(described(answer.value).partition(":")[0])
        self.choices.clear()
        for place, each in enumerate(found.choices):
            title = ", ".join(filter(None, (f"Runner-up {place}" if place else "Best", each.takes)))
            self.choices.addItem(f"{title}: {described(each.value).partition(':')[0]}")
        self.choices.setCurrentIndex(found.pick)
        self.choices.setVisible(len(found.choices) > 1)
        lines = [f"I read: {answer.paraphrase}"] if answer.paraphrase else []
        lines += [f"Warning: {worded(text, NAPARI)}" for text in answer.warnings]
        if answer.confidence < 1:
            lines.append(f"Confidence: {answer.confidence:.2f}")
        lines += [f"Assumed: {worded(text, NAPARI)}" for text in (*found.scene.notes, *answer.assumptions)]
        self.account.setPlainText("\n".join(lines))
        self.program.setPlainText(str(answer.program))
        self.outcome.show()
        features = (
            {"features": {"index": found.measures["label"], **found.measures}} if found.measures else {}
        )
        name = f"{found.scene.layers[0].name} result"
        self._replace_layer(found.scene.layer_of(name, found.picture, metadata={_MADE: "answer"}, **features))

    def _replace_layer(self, layer: Layer | None) -> None:
        """A result that the user has painted on is theirs, and stays."""
        if self._shown is not None and self._shown in self.viewer.layers and _MADE in self._shown.metadata:
            self.viewer.layers.remove(self._shown)
        self._shown = layer
        if isinstance(layer, Labels):
            layer.events.paint.connect(self._hand_over)
        if layer is not None:
            self.viewer.add_layer(layer)

    def _hand_over(self, event: Any) -> None:
        event.source.metadata.pop(_MADE, None)
        self._list_layers()
