"""How each front end words a remedy. The words for Python are those of the message itself."""

from primitives.remedies import Wording, message_of

COMMAND_LINE: Wording = {
    "pixel_size": "give --pixel-size, as in --pixel-size {}",
    "bits": "give its depth, as in --bits {}",
    "nan": "give the missing pixels a level, as in --nan 0",
    "channel": "choose one with --channel N, from 1",
    "plane": "choose with --{} N, from 1",
    "each": "take them one by one with --{} each",
    "volume": "take them as a volume with --volume",
    "tiles": "give it as a tiled TIFF to `morphsynth run --tile 2048`",
    "input": "give it with --with {}=FILE",
    "companion": "give it with --with {}=FILE",
    "mask": "give its mask with --with {}=FILE",
    "pick": "--pick {} takes it",
    "runners_up": "look at the overlay and the runners-up (-o writes choices.png, and --pick N takes one)",
    "classes": "if each is a class, give --classes",
    "no_classes": "if each value is an object, leave out --classes",
}
_WINDOW: Wording = {
    "bits": "save the image with 8 or 16 bits",
    "nan": "replace the missing pixels with a number",
    "input": "only the command line and Python take a second image",
    "companion": "give it on the command line or in Python",
    "pick": "it is among the runners-up",
    "runners_up": "look at the overlay and the runners-up",
}
STUDIO: Wording = {
    **_WINDOW,
    "pixel_size": "press Scale and draw along the scale bar",
    "channel": "pick one under the image",
}
NAPARI: Wording = {**_WINDOW, "pixel_size": "set the layer's scale", "channel": "tick only one layer"}


def worded(said: str | BaseException, wording: Wording) -> str:
    """A note or an error, as one front end says it."""
    return message_of(said).worded(wording)
