"""The answer and its runners-up side by side, to choose among by eye."""

import io

import numpy as np

from morphsynth.answer import Answer
from morphsynth.in_words import described
from morphsynth.program import value_and_objects
from morphsynth.reading.images import pixels_of
from morphsynth.writing.overlay import overlay
from primitives.catalogue.kinds import Array
from primitives.inputs.conversion import as_grey

CHOICES_FILE = "choices.png"
_TILE, _CAPTION, _GAP = 560, 48, 6  # pixels
_ACROSS = 3  # tiles in a row


def choices_png(answer: Answer) -> bytes:
    """The overlays on the first image, each under its number, its answer and what it takes."""
    from PIL import Image, ImageDraw, ImageFont

    choices = sorted([answer, *answer.alternatives], key=lambda each: each.choice)
    tiles = [Image.fromarray(_overlay_of(each)) for each in choices]
    zoom = _TILE / max(tiles[0].size)
    width, height = (max(1, round(side * zoom)) for side in tiles[0].size)
    across = 2 if len(tiles) == 4 else min(len(tiles), _ACROSS)
    cell = max(width, 3 * _TILE // 4) + _GAP, height + _CAPTION + _GAP
    sheet = Image.new("RGB", (across * cell[0] - _GAP, -(-len(tiles) // across) * cell[1] - _GAP), "white")
    pen, font = ImageDraw.Draw(sheet), ImageFont.load_default(_CAPTION // 3)
    for place, (choice, tile) in enumerate(zip(choices, tiles, strict=True)):
        left, top = place % across * cell[0], place // across * cell[1]
        sheet.paste(tile.resize((width, height), Image.Resampling.LANCZOS), (left, top + _CAPTION))
        pen.rectangle((left, top, left + cell[0], top + _CAPTION - 1), "white")
        pen.rectangle(
            (left, top + 2, left + _CAPTION, top + _CAPTION - 3), "black" if choice is answer else "grey"
        )
        pen.text((left + _CAPTION / 2, top + _CAPTION / 2), str(choice.choice), "white", font, "mm")
        caption = f"{described(choice.value).partition(':')[0]}, confidence {choice.confidence:.2f}"
        lines = "\n".join(filter(None, (caption, choice.takes)))
        pen.text((left + _CAPTION + _GAP, top + _CAPTION / 2), lines, "black", font, "lm")
    sheet.save(file := io.BytesIO(), "png", compress_level=2)
    return file.getvalue()


def _overlay_of(choice: Answer) -> Array:
    pixels = pixels_of(choice.images[0])
    objects = value_and_objects(choice.program, choice.images[0], choice.inputs)[1]
    return overlay(pixels, np.zeros(as_grey(pixels).shape, bool) if objects is None else objects)
