import numpy as np
import pytest

from skebub.base.errors import SolutionError
from skebub.solvers.equilibrium.spectrum import leading_eigenpair


def counted(matrix):
    products = []

    def product(vector):
        products.append(1)
        return matrix(vector)

    return product, products


@pytest.mark.parametrize("size", [1, 7, 80, 300])
def test_it_finds_the_leading_pair_of_a_random_matrix(size):
    matrix = np.random.default_rng(size).normal(size=(size, size)) / np.sqrt(size)
    value, vector = leading_eigenpair(matrix.dot, size)
    assert abs(value) == pytest.approx(np.abs(np.linalg.eigvals(matrix)).max(), rel=1e-3)
    assert np.linalg.norm(matrix @ vector - value * vector) < 1e-3


def test_a_whole_circle_of_eigenvalues_takes_hundreds_of_products_not_thousands():
    product, products = counted(lambda v: 0.5 * v + 0.2 * np.roll(v, 1))
    assert abs(leading_eigenpair(product, 2000)[0]) == pytest.approx(0.7, abs=1e-3)
    assert len(products) < 500


@pytest.mark.parametrize("radius", [0.9995, 1.0005])
def test_a_crowd_near_one_is_put_on_the_right_side_of_it(radius):
    diagonal = np.linspace(0.2, radius, 3000)
    value, _ = leading_eigenpair(lambda v: diagonal * v, len(diagonal))
    assert value == pytest.approx(radius, abs=1e-4)


def test_a_product_that_overflows_is_an_error():
    with pytest.raises(SolutionError, match="no finite derivative"):
        leading_eigenpair(lambda v: v * np.inf, 5)
