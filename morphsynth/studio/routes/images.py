"""The images, the place in them, and the examples that are drawn on them."""

import os
import secrets
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, Field, FiniteFloat, PositiveInt

from morphsynth.files import reason
from morphsynth.report.pictures import encoded, photograph
from morphsynth.studio.gallery import slice_of
from morphsynth.studio.results import LONGEST_SIDE
from morphsynth.studio.routes.given import Picked, Points, Work
from morphsynth.studio.views import Json, gallery_view, plane_view, search_view
from morphsynth.work.folder import DROPPED
from morphsynth.work.marks import Mark
from primitives.errors import InputError

_SAMPLES = ("sample:coins", "sample:shapes")
routes = APIRouter()


class Drawn(BaseModel):
    wanted: bool
    points: Points
    width: Annotated[int, Field(ge=1, le=2000)] | None = None


class Position(BaseModel):
    time: PositiveInt
    slice: PositiveInt
    channel: PositiveInt


class Scale(BaseModel):
    micrometres: Annotated[float, Field(ge=1e-9, le=1e9)]  # of one pixel
    everywhere: bool = False


class Place(BaseModel):
    image: int | None
    mode: Literal["ask", "draw"]


@routes.get("/images")
def list_images(work: Work) -> Json:
    return gallery_view(work, work.work.image) | {"mode": work.work.mode}


@routes.post("/images")
async def upload(
    work: Work, request: Request, name: Annotated[str, Query(min_length=1, max_length=255)]
) -> Json:
    copy = work.keeper.folder / (path := f"{DROPPED}/{secrets.token_hex(8)}.copy")
    try:
        with copy.open("xb") as file:
            async for chunk in request.stream():
                file.write(chunk)
            file.flush()
            os.fsync(file.fileno())
        added = await run_in_threadpool(work.gallery.add, [path], name)
    except OSError as error:
        raise InputError(f"cannot keep a copy of {name}: {reason(error)}") from None
    finally:
        if all(source.path != path for source in work.gallery.sources):
            copy.unlink(missing_ok=True)
    return gallery_view(work, added[0].number)


@routes.post("/samples")
def add_samples(work: Work) -> Json:
    return gallery_view(work, work.gallery.add(_SAMPLES)[0].number)


@routes.put("/place")
def keep_place(work: Work, place: Place) -> Json:
    with work.keeper.changing() as kept:
        kept.image, kept.mode = place.image, place.mode
    return {}


@routes.get("/images/{image}")
def describe(work: Work, source: Picked) -> Json:
    return plane_view(work, source)


@routes.delete("/images/{image}")
def remove_image(work: Work, source: Picked) -> Json:
    work.gallery.remove(source)
    return gallery_view(work)


@routes.post("/images/{image}/accept")
def accept(work: Work, source: Picked) -> Json:
    work.gallery.accept(source)
    return gallery_view(work)


@routes.put("/images/{image}/position")
def move(work: Work, source: Picked, to: Position) -> Json:
    if to.time > source.times or to.slice > source.slices or to.channel > (len(source.channels) or 1):
        raise InputError(f"{source.name} has no such plane")
    with work.keeper.changing():
        source.time, source.slice, source.channel = to.time, to.slice, to.channel
    return gallery_view(work)


@routes.put("/images/{image}/scale")
def calibrate(work: Work, source: Picked, scale: Scale) -> Json:
    work.gallery.calibrate(work.gallery.sources if scale.everywhere else [source], scale.micrometres)
    return gallery_view(work)


@routes.get("/images/{image}/thumbnail")
def thumbnail(work: Work, source: Picked) -> Response:
    return Response(work.gallery.thumbnail(work.gallery.view(source), source.slice), media_type="image/jpeg")


@routes.get("/images/{image}/picture")
def picture(work: Work, source: Picked, black: FiniteFloat, white: FiniteFloat) -> Response:
    image, *_ = work.gallery.opened(work.gallery.view(source))
    shown = photograph(slice_of(image.pixels, source.slice), LONGEST_SIDE, (black, white))
    return Response(encoded(shown), media_type="image/png")


@routes.post("/images/{image}/marks")
def add_mark(work: Work, source: Picked, mark: Drawn) -> Json:
    work.add_mark(source, Mark(mark.wanted, mark.points, mark.width, source.time, source.slice))
    return gallery_view(work)


@routes.delete("/images/{image}/marks")
def clear_marks(work: Work, source: Picked) -> Json:
    """Those of the plane in view."""
    elsewhere = (mark for mark in source.marks if (mark.time, mark.slice) != (source.time, source.slice))
    work.set_marks(source, tuple(elsewhere))
    return gallery_view(work)


@routes.post("/undo")
def undo(work: Work) -> Json:
    return gallery_view(work, work.undo()) | search_view(work)
