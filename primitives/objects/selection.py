"""Keeping and dropping whole objects. What stays is unchanged, labels included."""

import numpy as np

from primitives.catalogue.declaration import Law, Role, operator
from primitives.catalogue.kinds import Array, Condition, Count, Measures, Objects
from primitives.geodesy.labelling import looked_up, numbered
from primitives.objects.run_lengths import runs_of


@operator(
    "keeps the objects that meet a condition",
    built_from=("label",),
    laws=(Law.ANTI_EXTENSIVE,),
    role=Role.SELECTION,
)
def keep(x: Objects, condition: Condition) -> Objects:
    """The objects for which the condition holds, as in `keep(x, area > 100)`."""
    if condition.all():
        return x.copy()
    return x * looked_up(np.append(False, condition), numbered(x))


@keep.fast
def _keep(x: Array, condition: Array) -> Array | None:
    if x.dtype != bool or condition.all() or (runs := runs_of(x)) is None:
        return None
    return runs.painted(condition[runs.owner])


@operator(
    "removes the objects that meet a condition",
    built_from=("label",),
    laws=(Law.ANTI_EXTENSIVE,),
    role=Role.SELECTION,
)
def drop(x: Objects, condition: Condition) -> Objects:
    """The objects for which the condition does not hold."""
    return keep(x, ~condition)


@operator(
    "keeps the objects that rank highest",
    built_from=("keep",),
    laws=(Law.ANTI_EXTENSIVE,),
    role=Role.SELECTION,
)
def highest(x: Objects, by: Measures, n: Count = 1) -> Objects:
    """The `n` objects with the greatest value, as in `highest(x, area, 2)`. The first label wins a tie."""
    places = np.argsort(np.argsort(-by, kind="stable"))
    return keep(x, places < n)


@operator(
    "keeps the objects that rank lowest",
    built_from=("keep",),
    laws=(Law.ANTI_EXTENSIVE,),
    role=Role.SELECTION,
)
def lowest(x: Objects, by: Measures, n: Count = 1) -> Objects:
    """The `n` objects with the least value. The first label wins a tie."""
    return highest(x, -by, n)
