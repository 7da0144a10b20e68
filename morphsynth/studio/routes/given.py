"""What a route is given: the workspace, an image by its number, and checked values."""

from typing import Annotated

from fastapi import Depends, Request
from pydantic import Field

from morphsynth.studio.workspace import Workspace
from morphsynth.work.sources import Source


async def _workspace(request: Request) -> Workspace:
    return request.app.state.workspace


Work = Annotated[Workspace, Depends(_workspace)]


async def _source(work: Work, image: int) -> Source:
    return work.gallery[image]


Picked = Annotated[Source, Depends(_source)]
Coordinate = Annotated[float, Field(ge=-1e6, le=1e6)]
Points = Annotated[list[tuple[Coordinate, Coordinate]], Field(min_length=1)]
Words = Annotated[str, Field(min_length=0)]  # the bound makes pydantic refuse what is not Unicode
