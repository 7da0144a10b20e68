"""How well a stored program fits a new image, beside the images that it was found on."""

from collections.abc import Mapping, Sequence

import numpy as np

from dsl.core import Apply, Block, Node, in_order, objects_of
from dsl.interpreter import Evaluator
from dsl.remarks import expected_fits, field_of_view, takes_a_photograph
from primitives.catalogue.declaration import Role
from primitives.catalogue.kinds import Array
from synth.judging.agreement import Form
from synth.judging.judge import standard_judge
from synth.judging.scale import FAR_WORSE
from synth.judging.scorer import Scorer, Wanted

UNDER_THE_FLOOR = (
    "it has far less contrast than the images that the program was found on, and is taken for a blank or "
    "full field; if it is no control, look at the overlay, and lower the floor's contrast in the program"
)
LACKS_A_PHASE = (
    "its phases lie much closer than in the images that the program was found on, so one is taken to be "
    "missing, and it is cut at their levels; look at the overlay"
)


def fits_far_worse(fit: float, own: float) -> bool:
    return fit < FAR_WORSE * own


class FitCheck:
    """The steps of a program that the judge must see again."""

    def __init__(self, program: Block) -> None:
        self._program, self._expected = program, expected_fits(program)
        self._viewed = [node for node in (program.parameters[0], field_of_view(program)) if node]
        self._floors = [n for n in in_order(program.result) if isinstance(n, Apply) and n.role is Role.FLOOR]

    @property
    def nodes(self) -> list[Node]:
        """Those whose values `doubt` needs."""
        floors = [node for floor in self._floors for node in (*_unfloored(floor), floor)]
        return [*floors, *self._viewed, *self._expected] if self._expected else floors

    def fit(self, scene: Evaluator) -> float | None:
        """The judge's score, of the worst step or else of the program's objects. A mask is not judged."""
        objects = objects_of(self._program.result)
        if objects is None or not takes_a_photograph(self._program):
            return None
        scorer = Scorer(*scene.all(self._viewed))

        def judged(node: Node, form: Form) -> float:
            return scorer.fit(scene(node), form, standard_judge(), Wanted())

        said = [judged(step, Form(own.form)) for step, own in self._expected.items()]
        return min(said) if said else max(judged(objects, form) for form in Form)

    def doubt(self, results: Sequence[Array]) -> str:
        """Empty unless the image is under the program's floor, or is fitted far worse than its own."""
        values = dict(zip(self.nodes, results, strict=True))
        for floor in self._floors:
            if _has_acted(floor, values):
                return LACKS_A_PHASE if floor.name == "distinct_class" else UNDER_THE_FLOOR
        for step, own in self._expected.items():
            scorer = Scorer(*(values[node] for node in self._viewed))
            fit = scorer.fit(values[step], Form(own.form), standard_judge(), Wanted())
            if fits_far_worse(fit, own.score):
                return (
                    f"the program fits this image far worse than the one it was found on ({fit:.2f} against "
                    f"{own.score:.2f}); look at the overlay, or ask again with this image among the others"
                )
        return ""


def _unfloored(floor: Apply) -> list[Node]:
    """What a floor gives on an ordinary image: its objects, or one class of its classes."""
    names = ("classes", "n") if floor.name == "distinct_class" else ("x",)
    return [floor.by_parameter[name] for name in names]


def _has_acted(floor: Apply, values: Mapping[Node, Array]) -> bool:
    given, *number = (values[node] for node in _unfloored(floor))
    usual = given == number[0] if number else given
    return not np.array_equal(usual, values[floor])
