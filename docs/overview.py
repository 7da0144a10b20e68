"""Draws overview.png, the README's picture, from a real answer: python docs/overview.py"""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch

import morphsynth
from morphsynth.program import value_and_objects
from morphsynth.report.markup import tokens
from morphsynth.report.pictures import layer

SAMPLE, QUESTION = "sample:coins", "count the round coins that\ndo not touch the border"
INK, SOFT, LINE, PAPER, ACCENT = "#1d2329", "#59636e", "#dfe3e6", "#f7f7f5", "#0b6e75"
CODE_COLOURS = {"keyword": SOFT, "call": ACCENT, "number": "#b45309"}
WIDTH, HEIGHT = 1200, 390  # in points, as is all that follows
QUESTION_AT, PROGRAM_AT, ANSWER_AT = 24, 376, 876
PICTURE_WIDTH, PICTURE_TOP, PROGRAM_WIDTH, BOTTOM = 300, 129, 448, 366
CHARACTER = 0.602  # the width of one in DejaVu Sans Mono, for a size of 1


def draw_program(page: Axes, text: str) -> None:
    lines = [line.partition("#")[0].rstrip() for line in text.splitlines() if not line.startswith("version")]
    lines = "\n".join(lines).strip().splitlines()
    size = min(16, (PROGRAM_WIDTH - 32) / max(map(len, lines)) / CHARACTER)
    page.add_patch(
        FancyBboxPatch(
            (PROGRAM_AT + 8, 70), PROGRAM_WIDTH - 16, BOTTOM - 78, "round,pad=8", fc="white", ec=LINE
        )
    )
    for line, y in zip(lines, np.linspace(95, BOTTOM - 24, len(lines)), strict=True):
        coloured = [(each, CODE_COLOURS.get(kind, INK)) for kind, piece in tokens(line) for each in piece]
        for column, (character, colour) in enumerate(coloured):
            x = PROGRAM_AT + 16 + column * CHARACTER * size
            page.text(x, y, character, size=size, family="DejaVu Sans Mono", color=colour)


def main() -> None:
    image = morphsynth.read_image(SAMPLE).pixels
    answer = morphsynth.ask(image, QUESTION.replace("\n", " "))
    _, objects = value_and_objects(answer.program, image, {})
    assert objects is not None

    figure = Figure((WIDTH / 72, HEIGHT / 72), facecolor=PAPER)
    page = figure.add_axes((0, 0, 1, 1))
    for left, title in ((QUESTION_AT, "Question"), (PROGRAM_AT, "Program"), (ANSWER_AT, "Answer")):
        page.text(left, 44, title, size=19, weight="bold", color=INK)
    page.text(QUESTION_AT, 66, f"“{QUESTION}”", size=19, color=ACCENT, va="top", linespacing=1.35)
    draw_program(page, str(answer.program))
    page.text(ANSWER_AT, 111, str(answer.value), size=56, weight="bold", color=ACCENT)

    asked, answered = ((x, x + PICTURE_WIDTH, BOTTOM, PICTURE_TOP) for x in (QUESTION_AT, ANSWER_AT))
    page.imshow(image, "gray", extent=asked)
    page.imshow(image, "gray", vmax=1.3 * image.max(), extent=answered)
    page.imshow(layer(objects, max(image.shape)).convert("RGBA"), extent=answered)
    for left in (PROGRAM_AT, ANSWER_AT):
        page.text(left - 26, (PICTURE_TOP + BOTTOM) / 2, "→", size=34, color=SOFT, ha="center", va="center")
    page.set(xlim=(0, WIDTH), ylim=(HEIGHT, 0))
    page.set_axis_off()
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=108)


if __name__ == "__main__":
    main()
