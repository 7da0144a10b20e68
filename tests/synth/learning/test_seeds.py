"""The rules that seed a search for learning keep to its budget."""

import numpy as np
import pytest
from photographs import particles, photographed

from synth.learning.budget import Budget, BudgetSpent
from synth.learning.evidence.examples import Example, scenes_of
from synth.learning.growing.seeds import PARTICLES, BudgetShare, SceneFinder


def test_the_budget_interrupts_the_proposals_on_a_reduced_copy():
    image = photographed(np.where(particles(1, 20), 200, 50))
    budget = Budget(1000, stop=lambda: bool(search.views))
    scenes, _, kind = scenes_of([Example("image", {"image": image}, 20, "count")], budget, 0)
    search = SceneFinder(scenes, kind, BudgetShare(budget, 1))
    with budget.until(1), pytest.raises(BudgetSpent):
        search.solve(PARTICLES)
    assert sum(view.evaluations for view in search.views.values()) < 20
