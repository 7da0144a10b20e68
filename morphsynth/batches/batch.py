"""A whole batch: its plan, and its outcomes as they come."""

from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from morphsynth.batches import workers
from morphsynth.batches.task import Task
from morphsynth.reading.annotations.pairing import Candidates
from morphsynth.reading.planes import Plane, companion_files, without_channel
from morphsynth.samples.named import absolute
from morphsynth.wordings import COMMAND_LINE, worded
from morphsynth.writing.outcomes import Outcome
from morphsynth.writing.receipts import Receipt
from morphsynth.writing.result_folder import ResultFolder
from primitives.cores import cores
from primitives.errors import InputError

# Up to this many files and bytes, the work is over before new processes would have started.
_FEW_FILES, _FEW_BYTES = 16, 2**22


@dataclass(frozen=True)
class Batch:
    tasks: Sequence[Task]
    jobs: int | None = None
    scheduler: str | None = None

    @property
    def inputs(self) -> set[str]:
        """The files that it reads."""
        files = {file for task in self.tasks for file in (task.plane.path, *task.companions.values())}
        return {self.tasks[0].origin, *(without_channel(file)[0] for file in files)}

    def outcomes(self, folder: ResultFolder | None) -> Generator[Outcome]:
        """In the order of the tasks."""
        slots = folder.slots if folder else [None] * len(self.tasks)
        tasks = [replace(task, slot=slot) for task, slot in zip(self.tasks, slots, strict=True)]
        with closing(self._run(tasks)) as receipts:
            for task, receipt in zip(tasks, receipts, strict=True):
                if folder and task.slot:
                    folder.add(task.slot, receipt)
                yield receipt.outcome

    def _run(self, tasks: Sequence[Task]) -> Generator[Receipt]:
        if self.scheduler is not None:
            return workers.on_cluster(list(map(_from_anywhere, tasks)), self.scheduler)
        small = len(tasks) <= _FEW_FILES and sum(_size(task.plane.path) for task in tasks) <= _FEW_BYTES
        jobs = min(self.jobs or (1 if small else cores()), len(tasks))
        return workers.on_processes(tasks, jobs) if jobs > 1 else (task() for task in tasks)


def planned(
    program_text: str, origin: Path, planes: Sequence[Plane], companions: Mapping[str, str], tile: int | None
) -> list[Task]:
    tasks, candidates = [], cache(Candidates)
    for plane in planes:
        try:
            files, error = companion_files(companions, plane.path, candidates), ""
        except InputError as refusal:
            files, error = {}, worded(refusal, COMMAND_LINE)
        tasks.append(Task(program_text, str(origin), plane, files, tile, error))
    return tasks


def _from_anywhere(task: Task) -> Task:
    """A cluster's workers have another current folder."""
    companions = {name: absolute(file) for name, file in task.companions.items()}
    return replace(task, plane=task.plane._replace(path=absolute(task.plane.path)), companions=companions)


def _size(path: str) -> int:
    try:
        return Path(path).stat().st_size
    except (OSError, ValueError):
        return 0
