"""The studio as an application: its routes, its page, and how it refuses."""

from importlib.resources import files

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from morphsynth.answer import rule_base
from morphsynth.studio.completion import Completer
from morphsynth.studio.previews import Previews
from morphsynth.studio.routes import images, programs, searches
from morphsynth.studio.workspace import Workspace
from primitives.errors import MorphsynthError
from primitives.remedies import message_of

_MEDIA = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
_STATIC = {file.name: file for file in files(__package__).joinpath("static").iterdir()}


def application(workspace: Workspace) -> FastAPI:
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    app.state.workspace, app.state.previews = workspace, Previews()
    app.state.completer = Completer(rule_base(workspace.work.rules))
    for part in (images, searches, programs):
        app.include_router(part.routes)
    for path in ("/", "/{name}"):
        app.get(path)(_static)
    for kind in (MorphsynthError, RequestValidationError, MemoryError):
        app.add_exception_handler(kind, _refusal)
    return app


def _refusal(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        reason = "; ".join(f"{fault['loc'][-1]}: {fault['msg']}" for fault in error.errors())
    elif isinstance(error, MemoryError):
        reason = "out of memory; use a smaller image or smaller elements"
    else:
        reason = message_of(error)
    return JSONResponse({"error": request.app.state.workspace.worded(reason)}, 400)


def _static(name: str = "index.html") -> Response:
    if name not in _STATIC:
        return JSONResponse({"error": "there is no such page"}, 404)
    return Response(_STATIC[name].read_bytes(), media_type=_MEDIA.get(name.rpartition(".")[2]))
