"""Reduced copies and crops of the images, on which proposals are cheap."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from dsl.core import Block
from dsl.interpreter import Cache, Evaluator
from primitives.catalogue.kinds import Array, Kind
from primitives.inputs.conversion import as_grey
from synth.judging.agreement import Form
from synth.judging.viewer import VIEW_PIXELS, binned, busiest_box, sampled, widest_zoom
from synth.probes.edges import slopes
from synth.search.universe import FIELD, Universe
from synth.terms import MAIN_INPUT

MOST_VIEWED = 3  # images of a question, spread over its list
CLOSER = 2.5  # from one view to the next
CROPPED = 0.7  # the pixels of a crop, as a share of those allowed
VIEW_CACHE = 2**27


def zooms(shape: tuple[int, ...], form: Form) -> Iterator[int]:
    """That at which the whole image is seen, and then closer and closer."""
    yield (zoom := widest_zoom(shape, form))
    while zoom > 1:
        yield (zoom := max(1, round(zoom / CLOSER)))


def view(
    images: Sequence[Array],
    fields: Sequence[Array],
    kind: Kind,
    zoom: int,
    form: Form,
    cache: Callable[[int], Cache],
) -> Universe:
    places = np.unique(np.linspace(0, len(images) - 1, MOST_VIEWED).round().astype(int)).tolist()
    scenes = []
    for place in places:
        step = min(zoom, *fields[place].shape)
        image, field = binned(images[place], step), sampled(fields[place], step)
        box = window(image, field, form)
        given = {MAIN_INPUT: np.ascontiguousarray(image[box]), FIELD: np.ascontiguousarray(field[box])}
        scenes.append(Evaluator(given, cache(VIEW_CACHE // len(places))))
    return Universe.of(
        scenes, [f"image {place + 1}" for place in places], {MAIN_INPUT: kind, FIELD: Kind.MASK}
    )


def reduced(scene: Evaluator, program: Block, zoom: int, cache: Cache) -> Evaluator:
    """The inputs of a program, for that program once it is `rescaled`."""
    given = {
        each.name: (binned if each.kind in (Kind.GREY, Kind.COLOUR) else sampled)(
            scene.given[each.name], zoom
        )
        for each in program.parameters
    }
    copy = Evaluator(given, cache, scene.spacing and (zoom * min(scene.spacing),) * len(scene.shape))
    field = None if scene.grid.field is None else sampled(scene.grid.field, zoom)
    copy.grid = copy.grid._replace(field=field, white=scene.grid.white)
    return copy


def window(image: Array, field: Array, form: Form) -> tuple[slice, ...]:
    """All of a copy that fits in a view, and otherwise its part with the most edges."""
    most = VIEW_PIXELS[form] * (field.ndim - 1) ** 2
    if field.size <= most:
        return (slice(None),) * field.ndim
    return busiest_box(slopes(as_grey(image), 1.5) ** 2 * field, int(CROPPED * most))
