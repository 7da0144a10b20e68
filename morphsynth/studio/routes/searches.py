"""Asking, correcting and learning."""

from typing import Annotated

from fastapi import APIRouter, Request
from pydantic import BaseModel, Field, NonNegativeInt

from morphsynth.studio.routes.given import Picked, Points, Words, Work
from morphsynth.studio.views import Json, search_view
from morphsynth.work.marks import Fault
from synth.correcting.marks import CorrectionKind

routes = APIRouter()


class Typed(BaseModel):
    text: Words


class Lesson(BaseModel):
    budget: Annotated[float, Field(gt=0, le=3600)]
    question: Annotated[str, Field(min_length=1)] | None = None


class Wished(BaseModel):
    wish: CorrectionKind
    points: Points


class Earlier(BaseModel):
    attempt: NonNegativeInt


@routes.post("/completions")
def completions(request: Request, typed: Typed) -> Json:
    return {"suggestions": [each._asdict() for each in request.app.state.completer(typed.text)]}


@routes.post("/images/{image}/ask")
def ask(work: Work, source: Picked, question: Typed) -> Json:
    work.ask(question.text, source)
    return search_view(work)


@routes.post("/images/{image}/corrections")
def correct(work: Work, source: Picked, wished: Wished) -> Json:
    work.correct(source, Fault(source.number, wished.wish, wished.points, source.time, source.slice))
    return search_view(work)


@routes.post("/learn")
def learn(work: Work, lesson: Lesson) -> Json:
    work.learn(lesson.budget, lesson.question)
    return search_view(work)


@routes.get("/search")
def search(work: Work) -> Json:
    return search_view(work)


@routes.post("/stop")
def stop(work: Work) -> Json:
    work.stop()
    return search_view(work)


@routes.put("/attempt")
def turn_to(work: Work, earlier: Earlier) -> Json:
    work.turn_to(earlier.attempt)
    return search_view(work)
