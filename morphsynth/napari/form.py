"""The controls of the dock widget, without what they do."""

from typing import Any

from qtpy import QtWidgets as qt
from qtpy.QtCore import Qt
from qtpy.QtGui import QFontDatabase

from morphsynth.napari.layers import MEANINGS


class Form(qt.QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.images = qt.QListWidget(toolTip="Several layers are the channels of one image, by their names")
        self.volume = qt.QCheckBox("Take the slices as one volume")
        self.question = qt.QLineEdit(placeholderText="count the round cells")
        self.ask = qt.QPushButton("Ask")
        self.marks, self.unwanted, self.meaning, self.choices = (_combo_box() for _ in range(4))
        self.meaning.addItems(list(MEANINGS))
        self.seconds = qt.QSpinBox(minimum=1, maximum=3600, value=20, suffix=" s")
        self.learn, self.correct = qt.QPushButton("Learn"), qt.QPushButton("Correct the answer")
        self.progress, self.cancel = qt.QProgressBar(textVisible=False), qt.QPushButton("Cancel")
        self.problem, self.answer = _label("color: #ff8a75"), _label("font-size: 20px; font-weight: 600")
        self.account = qt.QPlainTextEdit(readOnly=True, minimumHeight=60)
        self.program = qt.QPlainTextEdit(readOnly=True, minimumHeight=60)
        self.program.setLineWrapMode(qt.QPlainTextEdit.LineWrapMode.NoWrap)
        fixed = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family()
        self.program.setStyleSheet(f"font-family: '{fixed}'")
        self.correct.setToolTip("Wanted points say 'missed one', and unwanted ones 'not one'")
        self.steps = qt.QPushButton("Show steps")
        self.save_program, self.save_python = qt.QPushButton("Save program"), qt.QPushButton("Save Python")

        self.drawing = qt.QFormLayout()
        for title, field in (("Marks", self.marks), ("Values", self.meaning), ("Unwanted", self.unwanted)):
            self.drawing.addRow(title, field)
        self.inputs = _column(
            qt.QLabel("Image"),
            self.images,
            self.volume,
            _row(self.question, self.ask),
            self.drawing,
            _row(self.learn, self.seconds, self.correct),
        )
        self.working = _column(_row(self.progress, self.cancel))
        saving = _row(self.steps, self.save_program, self.save_python)
        self.outcome = _column(self.answer, self.choices, self.account, self.program, saving)
        whole = qt.QVBoxLayout(self)
        for part in (self.inputs, self.working, self.problem):
            whole.addWidget(part)
        whole.addWidget(self.outcome, stretch=1)
        whole.addStretch()
        for part in (self.working, self.problem, self.outcome):
            part.hide()

    def show_row(self, field: qt.QWidget, shown: bool) -> None:
        for part in (field, self.drawing.labelForField(field)):
            part.setVisible(shown)


def _combo_box() -> qt.QComboBox:
    box = qt.QComboBox()
    box.setSizeAdjustPolicy(qt.QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box


def _label(style: str) -> qt.QLabel:
    """A layer's name or a question in it stays text."""
    label = qt.QLabel(wordWrap=True, styleSheet=style)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return label


def _row(*parts: qt.QWidget) -> qt.QHBoxLayout:
    row = qt.QHBoxLayout()
    for part in parts:
        row.addWidget(part)
    return row


def _column(*parts: Any) -> qt.QWidget:
    column = qt.QVBoxLayout(whole := qt.QWidget())
    column.setContentsMargins(0, 0, 0, 4)
    for part in parts:
        (column.addLayout if isinstance(part, qt.QLayout) else column.addWidget)(part)
    return whole
