"""The kept corpus: each candidate that a search has judged, with its pixels and its true score.

An example has a folder, and each view of it a file, both named by a digest of their content. A view's file
holds the image, the field and the truth, and each candidate's result under a digest of its pixels. So a
further search only adds what is new, and a new measure is tried with no search at all.
"""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from searches import Asking

from dsl.printer import show_script
from examples import Source
from primitives.geodesy.labelling import count, numbered
from synth.judging.agreement import Form, agreement, dice
from synth.judging.judge import MOST_OBJECTS, Judge, Verdict
from synth.language.meanings.phrases import PARTICLES
from synth.search.candidate import Candidate
from synth.search.evidence import ByJudge
from synth.search.likeness import fingerprint
from synth.search.replies.assembly import assemble
from synth.search.scene import FIELD, Scene

from scenes import Example

NEVER_CONTENT = 0.9  # scales the scores while results are gathered, so that every rule is tried
TRUTHS_SAY = 0.3  # in steering, so that good results are seen even where the judge would not lead to them
LEAST_PIXELS = 20  # of the truth, for an example to teach anything


@dataclass
class View:
    image: np.ndarray
    field: np.ndarray
    truth: np.ndarray
    results: dict[str, np.ndarray] = field(default_factory=dict)
    notes: dict[str, dict] = field(default_factory=dict)  # of each result: its form, true score and program

    @classmethod
    def read(cls, path: Path) -> "View":
        with np.load(path) as stored:
            notes = json.loads(str(stored["notes"]))
            return cls(
                stored["image"], stored["field"], stored["truth"], {k: stored[k] for k in notes}, notes
            )

    def add_to(self, folder: Path) -> None:
        path = folder / f"{_digest(self.image, self.field)}.npz"
        old = View.read(path) if path.exists() else self
        arrays = {
            "image": self.image,
            "field": self.field,
            "truth": self.truth,
            **old.results,
            **self.results,
        }
        np.savez_compressed(
            draft := path.with_suffix(".part.npz"), notes=json.dumps(old.notes | self.notes), **arrays
        )
        draft.replace(path)


class Recorder:
    """Evidence that keeps what it is shown. It steers by the judge and the truth, or by the truth alone."""

    def __init__(self, judge: Judge, forms: set[Form]) -> None:
        self.judge, self.forms = judge, forms
        self.seen: dict[Scene, list[tuple[Candidate, Form, np.ndarray, float]]] = defaultdict(list)
        self._random = np.random.default_rng(0)

    def __call__(self, scene: Scene, candidate: Candidate, form: Form) -> Verdict:
        result, truth = scene(candidate.node), scene.marks.labels * scene.given[FIELD]
        if not 0 < (objects := count(result)) <= MOST_OBJECTS:
            return Verdict(0.0, np.zeros(objects))
        score = agreement(result, truth, form) if form in self.forms else dice(result, truth)
        if form in self.forms:
            self.seen[scene].append((candidate, form, result, score))
        if not self.judge.curves:
            right, wrong = scene.marks.pixels.tally(numbered(result))
            return Verdict(score * self._random.uniform(0.5, NEVER_CONTENT), right / (right + wrong + 1))
        verdict = ByJudge(self.judge)(scene, candidate, form)
        steering = (1 - TRUTHS_SAY) * verdict.score + TRUTHS_SAY * score
        return replace(verdict, score=NEVER_CONTENT * steering)

    def views(self) -> Iterator[View]:
        for scene, seen in self.seen.items():
            view = View(scene.image, scene.given[FIELD], numbered(scene.marks.labels * scene.given[FIELD]))
            for candidate, form, result, score in seen:
                program = show_script(assemble(candidate, []))
                view.results[key := f"{form} {_digest(result)}"] = result
                view.notes[key] = {"form": form, "score": score, "program": program}
            yield view


def forms_taught(asking: Asking) -> set[Form]:
    """Those of which the truth can speak. Lines that are sought among blobs say nothing of real lines."""
    asked = asking.question
    if asked.term.head == "lines":
        return {Form.LINES}
    if "ridges" in asked.traits and not asking.example.by_object:
        return {Form.LINES, Form.REGION}
    in_pieces = asking.example.by_object or (asked.term == PARTICLES and "regions" not in asked.traits)
    return {Form.REGION, Form.OBJECTS} if in_pieces else {Form.REGION}


def gather(source: Source, table: str, corpus: Path, again: bool) -> None:
    """Search an example, unless the corpus has it already and it is not to be searched `again`."""
    example = source.example()
    folder = _folder_of(example, corpus)
    if np.count_nonzero(example.truth) < LEAST_PIXELS or (any(folder.glob("*.npz")) and not again):
        return
    asking = Asking(example, judge := Judge(table))
    with asking.budget:
        search = asking.search(evidence=(recorder := Recorder(judge, forms_taught(asking))))
        if any("texture" in goal.arguments for goal in search.findings):
            return  # the truth may be what the result leaves
        folder.mkdir(parents=True, exist_ok=True)
        for view in recorder.views():
            view.add_to(folder)


def views_of(example: Example, corpus: Path) -> Iterator[View]:
    paths = sorted(_folder_of(example, corpus).glob("*.npz"))
    return (View.read(path) for path in paths if not path.name.endswith(".part.npz"))


def _folder_of(example: Example, corpus: Path) -> Path:
    return corpus / _digest(example.image, example.truth, np.array(example.question))


def _digest(*arrays: np.ndarray) -> str:
    return fingerprint(arrays).hex()[:20]
