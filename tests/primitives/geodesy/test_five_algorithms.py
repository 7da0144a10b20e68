import numpy as np
import pytest
import skimage
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from primitives.geodesy.five_algorithms import reconstruct_by
from primitives.geodesy.reconstruction import reconstruct

from arguments import assert_same

METHODS = ("parallel", "sequential", "queue", "hybrid", "union_find")


@st.composite
def pairs(draw):
    shape = draw(array_shapes(min_dims=2, max_dims=3, max_side=6))
    levels = draw(arrays(np.int8, (2, *shape), elements=st.integers(0, 4), fill=st.nothing()))
    return draw(st.sampled_from([levels > 1, levels.astype(np.uint16) * 16383, levels / 3 - 1]))


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(pairs())
def test_the_five_algorithms_give_the_same_pixels(pair):
    for method in METHODS:
        assert_same(reconstruct_by(*pair, method), reconstruct(*pair))


@pytest.mark.parametrize("method", METHODS)
def test_compiled_they_equal_scikit_image(method):
    under = np.asfortranarray(skimage.data.coins()[:100, :130])
    marker = np.minimum(under, np.flip(under) // 2 + 30)
    assert (reconstruct_by(marker, under, method) == skimage.morphology.reconstruction(marker, under)).all()
