import numpy as np
from numpy.testing import assert_array_equal

from skebub.base.arrays import quotient


def test_a_quotient_fills_in_only_for_zero():
    bottom = np.array([2, 0, -4, np.nan])
    assert_array_equal(quotient(1, bottom), [0.5, 0, -0.25, np.nan])
    assert_array_equal(quotient(np.ones((2, 1)), bottom[:2], if_zero=1), [[0.5, 1], [0.5, 1]])
