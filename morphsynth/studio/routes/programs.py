"""Running a program, and taking it away."""

from typing import Annotated, Literal

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, Field, FiniteFloat

from morphsynth.program import Program, parse
from morphsynth.report.settings import numbers_of, with_number
from morphsynth.studio import results
from morphsynth.studio.downloads import DOWNLOADS
from morphsynth.studio.routes.given import Picked, Words, Work
from morphsynth.studio.views import Json, search_view
from primitives.errors import InputError, MorphsynthError

routes = APIRouter()


class Text(BaseModel):
    text: Words


class Look(Text):
    shown: str = "output"
    plain: bool = False
    change: tuple[Annotated[int, Field(ge=0)], Annotated[FiniteFloat, Field(ge=0)]] | None = None
    quick: bool = False  # a preview will do

    def program(self) -> Program:
        """After changing one of its numbers, if `change` gives an index and a value."""
        program = parse(self.text)
        if self.change is None:
            return program
        (index, value), numbers = self.change, numbers_of(program)
        if index >= len(numbers):
            raise InputError("the program no longer has that number")
        return with_number(program, numbers[index], value)


@routes.put("/program")
def keep_program(work: Work, program: Text) -> Json:
    work.edit(program.text)
    return search_view(work)


@routes.post("/images/{image}/result")
def result(request: Request, work: Work, source: Picked, look: Look) -> Json:
    try:
        trace, previews = work.trace(look.program(), source), request.app.state.previews
        moved = {"text": str(trace.program)} if look.change else {}
        if look.quick and not source.volume and (preview := previews.picture(trace, look.shown)):
            return (
                moved | results.picture_view(preview[0], preview[1], 1, plain=look.plain) | {"preview": True}
            )
        with previews.timing(trace):
            return moved | results.result_view(trace, look.shown, source.slice, plain=look.plain)
    except MorphsynthError as error:
        return results.problem_view(work, error)


@routes.post("/images/{image}/trial")
def trial(work: Work, source: Picked, program: Text, judged: bool = False) -> Json:
    try:
        trace = work.passing_trace(parse(program.text), work.gallery.view(source))
        return results.trial_view(trace, source.slice, judged=judged)
    except MorphsynthError as error:
        return results.problem_view(work, error)


@routes.post("/images/{image}/table")
def table(work: Work, source: Picked, program: Text) -> Json:
    try:
        return results.table_view(work.trace(parse(program.text), source), source.slice)
    except MorphsynthError as error:
        return results.problem_view(work, error)


@routes.get("/images/{image}/doubt")
def doubt(work: Work, source: Picked) -> Json:
    return results.doubt_view(work, source)


@routes.post("/images/{image}/downloads/{kind}")
def download(
    work: Work, source: Picked, kind: Literal["program", "python", "masks", "table", "report"], program: Text
) -> Response:
    name, make = DOWNLOADS[kind]
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(make(work, parse(program.text), source), 200, headers, "application/octet-stream")
