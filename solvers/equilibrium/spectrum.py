"""The eigenvalue of greatest modulus, from products with a matrix that is never formed.

This is Arnoldi's method with the restarts of Stewart (2001). ARPACK does the same, but stops only
when an eigenvector has converged. Similar groups crowd hundreds of eigenvalues together, and
parting those takes thousands of products, long after their modulus has settled.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.linalg

from skebub.base.arrays import Vector
from skebub.base.errors import SolutionError

_BASIS, _KEPT, _BETWEEN_LOOKS, _MOST_PRODUCTS = 80, 30, 10, 8000
_TOLERANCE = 1e-4
_LOOKS_TO_SETTLE, _PATIENT_LOOKS, _CROWDED_RESIDUAL = 8, 40, 0.03
_EXHAUSTED = 1e-13


def leading_eigenpair(product: Callable[[Vector], Vector], size: int) -> tuple[complex, Any]:
    """In a crowd, the vector is a mixture of the leading ones."""
    # product(basis[:n]) = projection[:n + 1, :n]ᵀ basis[:n + 1]
    basis, projection = np.empty((_BASIS + 1, size)), np.zeros((_BASIS + 1, _BASIS))
    seed = np.random.default_rng(0).normal(size=size)
    basis[0], n = seed / np.linalg.norm(seed), 0
    radii: list[float] = []
    for products in range(1, _MOST_PRODUCTS + 1):
        n = _restart(basis, projection) if n == _BASIS else n
        exhausted = _extend(basis, projection, n, product(basis[n]))
        n += 1
        if products % _BETWEEN_LOOKS and not exhausted:
            continue
        values, vectors = np.linalg.eig(projection[:n, :n])
        leading = np.abs(values).argmax()
        radii.append(abs(values[leading]))
        if exhausted or _is_known(radii, abs(projection[n, :n] @ vectors[:, leading])):
            real, imaginary = (part(vectors[:, leading]) @ basis[:n] for part in (np.real, np.imag))
            return complex(values[leading]), real + 1j * imaginary
    raise SolutionError(f"the leading eigenvalue was not found in {_MOST_PRODUCTS:,} products")


def _is_known(radii: list[float], residual: float) -> bool:
    """A radius that has only settled must be far enough from 1 to leave no doubt of stability."""
    radius, recent = radii[-1], radii[-_LOOKS_TO_SETTLE:]
    drift = _TOLERANCE * (2 if len(radii) < _PATIENT_LOOKS else 10)
    settled = len(recent) == _LOOKS_TO_SETTLE and np.ptp(recent) < drift * radius
    allowed = min(_CROWDED_RESIDUAL * radius, abs(1 - radius) / 3) if settled else 0.0
    return residual <= max(_TOLERANCE * radius, allowed)


def _extend(basis: Vector, projection: Vector, n: int, image: Vector) -> bool:
    """Add what is new in an image to the basis. Whether nothing was."""
    length = np.linalg.norm(image)
    if not np.isfinite(length):
        raise SolutionError("the formulas have no finite derivative at this equilibrium")
    for _ in range(2):  # the second round removes the first one's rounding
        parts = basis[: n + 1] @ image
        image = image - parts @ basis[: n + 1]
        projection[: n + 1, n] += parts
    rest = projection[n + 1, n] = np.linalg.norm(image)
    if rest <= _EXHAUSTED * length:
        return True
    basis[n + 1] = image / rest
    return False


def _restart(basis: Vector, projection: Vector) -> int:
    """Shrink the basis to the span of its leading eigenvectors. Gives its new size."""
    moduli = np.sort(np.abs(np.linalg.eigvals(projection[:-1])))[::-1][_KEPT : _KEPT + 10]
    cut = np.diff(moduli).argmin()  # at a gap, so that no complex pair is split
    least = moduli[cut : cut + 2].mean()
    schur: Any = scipy.linalg.schur  # its stubs know a sorting function of one argument only
    form, vectors, kept = schur(projection[:-1], sort=lambda x, y: np.hypot(x, y) > least)
    last = projection[-1] @ vectors[:, :kept]
    basis[:kept], basis[kept] = vectors[:, :kept].T @ basis[:-1], basis[-1]
    projection.fill(0.0)
    projection[:kept, :kept], projection[kept, :kept] = form[:kept, :kept], last
    return int(kept)
