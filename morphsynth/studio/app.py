"""The studio's addresses. A fault in what the user typed is an ordinary reply, which the page shows."""

from importlib.resources import files
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, FastAPI, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field, FiniteFloat

from morphsynth.answer import rule_base
from morphsynth.program import parse
from morphsynth.report.markup import encodable
from morphsynth.report.pictures import encoded, photograph
from morphsynth.report.settings import numbers_of, with_number
from morphsynth.studio import views
from morphsynth.studio.completion import Completer
from morphsynth.studio.downloads import DOWNLOADS
from morphsynth.studio.gallery import Entry
from morphsynth.studio.marks import Mark
from morphsynth.studio.views import Json
from morphsynth.studio.workspace import Workspace
from primitives.errors import InputError, MorphsynthError

_MEDIA = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
_STATIC = {file.name: file for file in files(__package__).joinpath("static").iterdir()}
_SAMPLES = ("sample:coins", "sample:shapes")
routes = APIRouter()


def application(workspace: Workspace, uploads: Path) -> FastAPI:
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    app.state.workspace, app.state.uploads = workspace, uploads
    app.state.completer = Completer(rule_base(workspace.rules))
    app.include_router(routes)
    for kind in (MorphsynthError, RequestValidationError, MemoryError):
        app.add_exception_handler(kind, _refusal)
    return app


def _refusal(_: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        reason = "; ".join(f"{fault['loc'][-1]}: {fault['msg']}" for fault in error.errors())
    elif isinstance(error, MemoryError):
        reason = "out of memory; use a smaller image or smaller elements"
    else:
        reason = str(error)
    return JSONResponse({"error": encodable(reason)}, 400)


async def _workspace(request: Request) -> Workspace:
    return request.app.state.workspace


Work = Annotated[Workspace, Depends(_workspace)]


async def _entry(work: Work, image: int) -> Entry:
    return work.gallery[image]


Picked = Annotated[Entry, Depends(_entry)]


class Text(BaseModel):
    text: Annotated[str, Field(min_length=0)]  # the bound makes pydantic refuse what is not Unicode


class Lesson(BaseModel):
    budget: Annotated[float, Field(gt=0, le=3600)]
    question: Annotated[str, Field(min_length=1)] | None = None


class Look(Text):
    shown: str = "output"
    plain: bool = False
    change: tuple[Annotated[int, Field(ge=0)], Annotated[FiniteFloat, Field(ge=0)]] | None = None


@routes.get("/images")
def list_images(work: Work) -> Json:
    return views.gallery_view(work)


@routes.post("/images")
async def upload(work: Work, request: Request, name: Annotated[str, Query(max_length=255)]) -> Json:
    with NamedTemporaryFile(dir=request.app.state.uploads, delete=False) as file:
        try:
            async for chunk in request.stream():
                file.write(chunk)
            file.close()
            added = await run_in_threadpool(work.gallery.add, file.name, name)
        except Exception:
            file.close()
            Path(file.name).unlink()
            raise
    return views.gallery_view(work) | {"changed": added[0].number}


@routes.post("/samples")
def add_samples(work: Work) -> Json:
    added = [entry for name in _SAMPLES for entry in work.gallery.add(name)]
    return views.gallery_view(work) | {"changed": added[0].number}


@routes.delete("/images/{image}")
def remove_image(work: Work, entry: Picked) -> Json:
    work.gallery.remove(entry.number)
    work.marks.forget(entry.number)
    return views.gallery_view(work)


@routes.get("/images/{image}/thumbnail")
def thumbnail(entry: Picked) -> Response:
    return Response(entry.thumbnail, media_type="image/jpeg")


@routes.get("/images/{image}/picture")
def picture(work: Work, entry: Picked, black: FiniteFloat, white: FiniteFloat) -> Response:
    image, *_ = work.gallery.opened(entry)
    return Response(
        encoded(photograph(image.pixels, views.LONGEST_SIDE, (black, white))), media_type="image/png"
    )


@routes.post("/images/{image}/marks")
def add_mark(work: Work, entry: Picked, mark: Mark) -> Json:
    work.marks.add(entry.number, entry.shape, mark)
    return views.gallery_view(work)


@routes.delete("/images/{image}/marks")
def clear_marks(work: Work, entry: Picked) -> Json:
    work.marks.set(entry.number, ())
    return views.gallery_view(work)


@routes.post("/undo")
def undo(work: Work) -> Json:
    changed = work.marks.undo()
    return views.gallery_view(work) | {"changed": changed}


@routes.post("/completions")
def completions(request: Request, typed: Text) -> Json:
    return {"suggestions": [each._asdict() for each in request.app.state.completer(typed.text)]}


@routes.post("/images/{image}/ask")
def ask(work: Work, entry: Picked, question: Text) -> Json:
    work.ask(question.text, entry)
    return views.search_view(work)


@routes.post("/learn")
def learn(work: Work, lesson: Lesson) -> Json:
    work.learn(lesson.budget, lesson.question)
    return views.search_view(work)


@routes.get("/search")
def search(work: Work) -> Json:
    return views.search_view(work)


@routes.post("/stop")
def stop(work: Work) -> Json:
    work.stop()
    return views.search_view(work)


@routes.put("/program")
def keep_program(work: Work, program: Text) -> Json:
    work.text = program.text
    return {}


@routes.post("/images/{image}/result")
def result(work: Work, entry: Picked, look: Look) -> Json:
    """Runs a program, after changing one of its numbers if `change` gives an index and a value."""
    try:
        program = parse(look.text)
        if look.change is None:
            return views.result_view(work.trace(program, entry), look.shown, plain=look.plain)
        (index, value), numbers = look.change, numbers_of(program)
        if index >= len(numbers):
            raise InputError("the program no longer has that number")
        program = with_number(program, numbers[index], value)
        view = views.result_view(work.trace(program, entry), look.shown, plain=look.plain)
        return view | {"text": str(program)}
    except MorphsynthError as error:
        return views.problem_view(error)


@routes.post("/images/{image}/trial")
def trial(work: Work, entry: Picked, program: Text) -> Json:
    try:
        return views.trial_view(work.passing_trace(parse(program.text), entry))
    except MorphsynthError as error:
        return views.problem_view(error)


@routes.get("/images/{image}/doubt")
def doubt(work: Work, entry: Picked) -> Json:
    return views.doubt_view(work, entry)


@routes.post("/images/{image}/downloads/{kind}")
def download(
    work: Work, entry: Picked, kind: Literal["program", "python", "masks", "table", "report"], program: Text
) -> Response:
    name, make = DOWNLOADS[kind]
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(make(work, parse(program.text), entry), 200, headers, "application/octet-stream")


@routes.get("/")
@routes.get("/{name}")
def static(name: str = "index.html") -> Response:
    if name not in _STATIC:
        return JSONResponse({"error": "there is no such page"}, 404)
    return Response(_STATIC[name].read_bytes(), media_type=_MEDIA.get(name.rpartition(".")[2]))
