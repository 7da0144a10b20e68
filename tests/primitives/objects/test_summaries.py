import numpy as np
import pytest

from arguments import OPERATORS, assert_same

SOME_UNDEFINED = np.array([4, np.nan, 1, np.inf, 7, -np.inf, 2])
DEFINED = np.array([4.0, 1, 7, 2])


@pytest.mark.parametrize("name", ["total", "mean", "middle", "least", "greatest", "deviation", "histogram"])
def test_a_summary_passes_over_undefined_values(name):
    summary = OPERATORS[name]
    assert_same(summary(SOME_UNDEFINED), summary(DEFINED))
    assert_same(summary(np.full(3, np.nan)), summary(np.zeros(0)))


def test_a_percentile_passes_over_undefined_values_and_weights():
    percentile = OPERATORS["percentile"]
    assert percentile(SOME_UNDEFINED, 50) == 3
    assert percentile(SOME_UNDEFINED, 50, np.array([1, 1, 1, 1, np.nan, 1, 1])) == 2


def test_a_parent_passes_over_its_undefined_children():
    parents, children = np.array([[1, 1, 1, 2]], np.int32), np.array([[1, 2, 3, 4]], np.int32)
    means = OPERATORS["of_children"](parents, children, np.array([2, np.nan, 4, np.inf]), "mean")
    np.testing.assert_array_equal(means, [3, np.nan])
