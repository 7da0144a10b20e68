"""Words, lines, paragraphs and staves, on drawn pages."""

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont
from skimage import transform

from morphsynth import ask

TEXT = """The quick brown fox jumps over a lazy dog, while I think it is time to begin again. Little by little
every page gives up its meaning; you may judge: is this right? Morphology studies shapes with openings"""
WORDS = TEXT.split()


def page(paragraphs=(4, 3, 3), size=24, *, leading=1.3, space=1.0, skip=0.7, indent=0, font=None, seed=0):
    """Dark text on white, and how many words it has. The last line of a paragraph is short."""
    random, font = np.random.default_rng(seed), font or ImageFont.load_default(size)
    height = (sum(paragraphs) + skip * len(paragraphs)) * leading * size + 4 * size
    sheet = Image.new("L", (28 * size, int(height)), 255)
    pen, top, words = ImageDraw.Draw(sheet), 2 * size, 0
    for lines in paragraphs:
        for number in range(lines):
            left = (2 + indent * (number == 0)) * size
            end = size * (random.uniform(3, 14) if number == lines - 1 else 21)
            while left < end:
                word = random.choice(WORDS)
                pen.text((left, top), word, 0, font)
                left, words = left + font.getlength(word) + space * font.getlength(" "), words + 1
            top += leading * size
        top += skip * leading * size
    return np.array(sheet), words


def score(staves=4, pitch=10, thickness=1, apart=6, seed=0):
    """Staves in pairs that bar lines join, with notes, beams, ledger lines and words."""
    random = np.random.default_rng(seed)
    sheet = Image.new("L", (70 * pitch, (staves * (4 + apart) + 8) * pitch), 255)
    pen = ImageDraw.Draw(sheet)

    def stroke(*ends, width=thickness):
        pen.line([pitch * end for end in ends], 0, width)

    for stave in range(staves):
        top = 6 + stave * (4 + apart)
        for row in range(top, top + 5):
            stroke(4, row, 66, row)
        for column in (4, 25, 45, 66):
            stroke(column, top, column, top + 4 + apart * (stave % 2 == 0 and stave + 1 < staves))
        for start in (7, 16, 28, 36, 48, 57):
            row = top + random.integers(-2, 11) / 2
            for column in (start, start + 3, start + 6):
                pen.ellipse([pitch * end for end in (column - 1.2, row - 0.5, column, row + 0.5)], 0)
                stroke(column, row, column, row - 3)
                stroke(column - 1.6, round(row), column + 0.4, round(row))
            stroke(start, row - 3, start + 6, row - 3, width=pitch // 2)
        pen.text(
            (8 * pitch, (top + 5.5) * pitch), " ".join(WORDS[:12]), 0, ImageFont.load_default(1.6 * pitch)
        )
    return np.array(sheet)


def photographed(sheet, skew=0.0, keystone=0.0):
    """Turned by some degrees, and smaller at one side by a share."""
    turned = np.array(Image.fromarray(sheet).rotate(skew, Image.BICUBIC, expand=True, fillcolor=255))
    view = np.array([[1, 0, 0], [0, 1, 0], [-keystone / turned.shape[1], 0, 1]])
    return transform.warp(turned, view, cval=255, preserve_range=True).astype(np.uint8)


def counted(sheet, things):
    answer = ask(sheet, f"count the {things}")
    return answer.value, answer.warnings


@pytest.mark.slow
@pytest.mark.parametrize(
    ("style", "skew", "keystone"),
    [
        ({"space": 1.3}, 0, 0),
        ({"size": 18, "leading": 2, "space": 1.6}, -3, 0),
        ({"size": 36, "leading": 1.1, "space": 1.3}, 2, 0.08),
        ({"space": 1.3}, 90, 0),
    ],
)
def test_words_lines_and_paragraphs(style, skew, keystone):
    sheet, words = page((3, 2, 2), **style)
    sheet = photographed(sheet, skew, keystone) > 150
    assert counted(sheet, "words")[0] == words
    assert counted(sheet, "lines of text") == (7, ())
    assert counted(sheet, "paragraphs") == (3, ())


def test_words_set_too_tightly_come_with_a_warning():
    sheet, words = page((3, 2, 2))
    found, warnings = counted(photographed(sheet, 0, 0) > 150, "words")
    assert found == pytest.approx(words, abs=1)
    assert "no clear groups" in warnings[0]


def test_a_grey_page_in_uneven_light():
    sheet, words = page((3,), space=1.3)
    lit = ((40 + 0.7 * sheet) * np.linspace(0.6, 1, sheet.shape[1])).astype(np.uint8)
    assert counted(lit, "words") == (words, ())


@pytest.mark.slow
@pytest.mark.parametrize(("text", "words"), [("Is it - in fine : jinxing ... it?", 6), ("morphology", 1)])
def test_dots_and_punctuation_are_no_words(text, words):
    sheet = Image.new("L", (700, 120), 255)
    ImageDraw.Draw(sheet).text((30, 30), text.replace(" ", "  "), 0, ImageFont.load_default(32))
    assert counted(np.array(sheet) > 128, "words")[0] == words
    assert counted(np.array(sheet) > 128, "text lines")[0] == 1


@pytest.mark.slow
def test_lines_stop_at_a_gutter_and_a_frame_is_no_text():
    left, right = page((8,))[0] > 128, page((8,), seed=1)[0] > 128
    edge = np.flatnonzero(~left.all(axis=0))[-1]
    sheet = np.hstack([left[:, : edge + 1], right])
    sheet[20:22, 20:-20] = sheet[-22:-20, 20:-20] = sheet[20:-20, 20:22] = sheet[20:-20, -22:-20] = False
    assert counted(sheet, "rows of text")[0] == 16


def test_paragraphs_that_only_an_indent_marks_are_reported():
    assert "indented" in counted(page(skip=0, indent=2)[0] > 128, "paragraphs")[1][0]


def test_gaps_that_form_no_groups_are_reported():
    sheet, random = Image.new("L", (700, 260), 255), np.random.default_rng(0)
    for top in range(20, 220, 40):
        for left in np.cumsum(random.integers(14, 26, 30)):
            ImageDraw.Draw(sheet).text((left, top), "n", 0, ImageFont.load_default(24))
    assert "no clear groups" in " ".join(counted(np.array(sheet) > 128, "words")[1])


def test_scattered_disks_are_not_taken_for_text_in_silence():
    sheet = Image.new("L", (400, 400), 255)
    for left, top in np.random.default_rng(0).integers(10, 370, (80, 2)):
        ImageDraw.Draw(sheet).ellipse((left, top, left + 14, top + 14), 0)
    assert counted(np.array(sheet) > 128, "words")[1]


@pytest.mark.parametrize(
    ("staves", "style", "skew", "keystone"),
    [(4, {}, 0, 0), (3, {"pitch": 7}, 4, 0), (5, {"pitch": 16, "thickness": 3, "apart": 5}, -1, 0.06)],
)
def test_staves(staves, style, skew, keystone):
    assert counted(photographed(score(staves, **style), skew, keystone) > 170, "staves") == (staves, ())


def test_a_text_has_no_staves():
    assert counted(page()[0] > 128, "staffs")[0] == 0


@pytest.mark.slow
@pytest.mark.parametrize(("last", "lines"), [("again", 4), ("it", 3)])
def test_a_page_number_and_a_closing_quote_are_no_lines(last, lines):
    sheet = Image.new("L", (700, 260), 255)
    pen, font = ImageDraw.Draw(sheet), ImageFont.load_default(30)
    for row, text in enumerate(
        ("A running title", 'and so we came home, too!""', "as we had hoped to do", last)
    ):
        pen.text((30, 30 + 48 * row), text, 0, font)
    pen.text((630, 30), "14", 0, font)
    found, warnings = counted(np.array(sheet) > 128, "text lines")
    assert found == lines
    assert any("very short line" in text for text in warnings) == (lines == 3)
