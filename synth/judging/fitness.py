"""How well a stored program fits a new image, beside the image that it was found on.

A found program says so in the comment of the statement that holds its objects, which an older release
passes over.
"""

import re
from collections.abc import Sequence

import numpy as np

from dsl.core import Apply, Block, Named, Node, in_order, objects_of
from dsl.interpreter import Evaluator
from primitives.catalogue.kinds import Array, Kind
from synth.judging.agreement import Form
from synth.judging.judge import standard_judge
from synth.judging.viewer import Viewer, Wanted

FAR_WORSE = 0.6  # a share of the program's own fit
FLOORS = ("above_floor", "distinct_phase")
UNDER_THE_FLOOR = (
    "it has far less contrast than the images that the program was found on, and is taken for a blank or "
    "full field; if it is no control, look at the overlay, and lower the floor's contrast in the program"
)
FIT_REMARK = re.compile(rf"fit (0\.\d+|1\.0+) as ({'|'.join(Form)})")


def remark(fit: float, form: Form) -> str:
    return f"fit {fit:.2f} as {form}"


def fits_far_worse(fit: float, own: float) -> bool:
    return fit < FAR_WORSE * own


class FitCheck:
    """The steps of a program that the judge must see again."""

    def __init__(self, program: Block) -> None:
        self._image, self._objects = program.parameters[0], objects_of(program.result)
        found = ((step, FIT_REMARK.search(step.line.comment if step.line else "")) for step in program.steps)
        photograph = self._image.kind in (Kind.GREY, Kind.COLOUR)
        self._judged: list[tuple[Named, float, Form]] = [
            (step, float(said[1]), Form(said[2]))
            for step, said in found
            if said and photograph and step.kind in (Kind.MASK, Kind.LABELS)
        ]
        self._fields = [step for step in program.steps if step.name == "field" and step.kind is Kind.MASK]
        self._floors = [n for n in in_order(program.result) if isinstance(n, Apply) and n.name in FLOORS]

    @property
    def nodes(self) -> list[Node]:
        """Those whose values `doubt` needs."""
        floors = [node for floor in self._floors for node in (floor.operands[0], floor)]
        judged = [self._image, *self._fields, *(step for step, _, _ in self._judged)] if self._judged else []
        return [*floors, *judged]

    def fit(self, scene: Evaluator) -> float | None:
        """The judge's score, of the worst step or else of the program's objects. A mask is not judged."""
        if self._image.kind not in (Kind.GREY, Kind.COLOUR) or self._objects is None:
            return None
        viewer = Viewer(*scene.all([self._image, *self._fields]))

        def judged(node: Node, form: Form) -> float:
            return viewer.fit(scene(node), form, standard_judge(), Wanted())

        said = [judged(step, form) for step, _, form in self._judged]
        return min(said) if said else max(judged(self._objects, form) for form in Form)

    def doubt(self, values: Sequence[Array]) -> str:
        """Empty unless the image is under the program's floor, or is fitted far worse than its own."""
        ends = 2 * len(self._floors)
        if not all(map(np.array_equal, values[:ends:2], values[1:ends:2])):
            return UNDER_THE_FLOOR
        values = values[ends:]
        seen = 1 + len(self._fields)
        for (_, own, form), value in zip(self._judged, values[seen:], strict=True):
            if fits_far_worse(
                fit := Viewer(*values[:seen]).fit(value, form, standard_judge(), Wanted()), own
            ):
                return (
                    f"the program fits this image far worse than the one it was found on ({fit:.2f} against "
                    f"{own:.2f}); look at the overlay, or ask again with this image among the others"
                )
        return ""
