import numpy as np
import pytest

from skebub.solvers.ensembles.quantiles import Histogram, Sample

LEVELS = [0, 0.001, 0.05, 0.25, 0.5, 0.75, 0.95, 0.999, 1]


@pytest.fixture(scope="module")
def cells():
    rng, size = np.random.default_rng(0), 50_000
    usual = rng.lognormal(7, 0.2, size)
    return np.array(
        [
            usual,
            rng.lognormal(-30, 1e-6, size),
            rng.lognormal(0, 3, size),
            np.where(rng.random(size) < 0.1, usual * 1e-6, usual),  # some collapse
            np.where(rng.random(size) < 0.1, usual, 2000.0),  # most meet a fixed catch
            np.where(rng.random(size) < 0.3, -0.0, usual),
            np.where(np.arange(size) < 2000, 5.0, usual),  # the first members mislead
            np.zeros(size),
        ]
    )


def counted(cells, parts):
    total = Sample(cells[:, :1024]).binned()
    for part in parts:
        more = Histogram.empty(total.centre, total.scale)
        more.add(part)
        total += more
    return total


def test_a_sample_has_numpys_quantiles(cells):
    found, errors = Sample(cells[:, :999]).quantiles(LEVELS)
    np.testing.assert_allclose(found, np.quantile(cells[:, :999], LEVELS, axis=1), rtol=1e-14)
    assert not errors.any()


def test_binned_quantiles_are_within_their_stated_error_which_is_small(cells):
    found, errors = counted(cells, [cells[:, 1024:]]).quantiles(LEVELS)
    exact = np.quantile(cells, LEVELS, axis=1)
    assert (abs(found - exact) <= errors + 1e-13 * exact).all()
    assert (errors[2:7, 0] < 0.006 * exact[2:7, 0]).all()
    assert (errors[2:7, 1] < 0.03e-6 * exact[2:7, 1]).all()
    assert found[4, 4] == 2000
    assert not found[:, -1].any()


def test_the_order_of_counting_does_not_matter(cells):
    parts = np.array_split(cells[:, 1024:], 7, axis=1)
    at_once, backwards = counted(cells, [cells[:, 1024:]]), counted(cells, parts[::-1])
    np.testing.assert_array_equal(at_once.quantiles(LEVELS), backwards.quantiles(LEVELS))
