"""Finn's (1976) cycling and Ulanowicz's (1986) ascendency, on one matrix of all the flows."""

from typing import Any

import numpy as np
import scipy.linalg

from skebub.base.arrays import Vector
from skebub.solvers.network.flows import Flows, ratio

_GROUPS, _IMPORT, _EXPORT, _RESPIRATION = slice(-2), -1, -2, -1
_SINGULAR = 1e-12


def flow_matrix(flows: Flows) -> Vector:
    """From the groups, nothing and imports, to the groups, export and respiration.

    As in EwE, primary production is no inflow and discards are no flow to detritus. A negative
    flow, such as net immigration, is left out.
    """
    balance = flows.balance
    matrix = np.zeros((len(flows.names) + 2,) * 2)
    matrix[_GROUPS, _GROUPS] = balance.eaten + np.maximum(balance.to_detritus, 0)
    matrix[_IMPORT, _GROUPS] = balance.imported + flows.detritus_import
    matrix[_GROUPS, _EXPORT], matrix[_GROUPS, _RESPIRATION] = balance.export, flows.respiration
    return np.maximum(matrix, 0)


def cycling(matrix: Vector) -> dict[str, float]:
    """Finn's index is a percentage."""
    leaving, total = matrix[_GROUPS].sum(axis=1), matrix.sum()
    passed_on = ratio(matrix[_GROUPS, _GROUPS], leaving[:, None], 0)
    remainder = np.eye(len(leaving)) - passed_on
    cycled = np.nan
    if scipy.linalg.svdvals(remainder)[-1] > _SINGULAR:
        visits = scipy.linalg.inv(remainder).diagonal()
        cycled = max(float(leaving @ (1 - 1 / visits)), 0.0)
    return {
        "cycled_throughput": cycled,
        "finn": float(100 * ratio(cycled, total)),
        "path_length": float(ratio(total, matrix[:, _EXPORT:].sum())),
    }


def ascendency(matrix: Vector) -> dict[str, dict[str, float]]:
    """By kind of flow: `ascendency`, `overhead` and `capacity`, in flow times bits."""
    total, leaving, entering = matrix.sum(), matrix.sum(axis=1), matrix.sum(axis=0)
    expected = np.outer(leaving, entering)
    # At the web's edge EwE takes a group's other total: what leaves it for what enters, and back.
    expected[_IMPORT, _GROUPS] = leaving[_IMPORT] * leaving[_GROUPS]
    expected[_GROUPS, _EXPORT:] = np.outer(entering[_GROUPS], entering[_EXPORT:])
    order, capacity = _bits(matrix, matrix * total, expected), _bits(matrix, total, matrix)
    terms = {"ascendency": order, "overhead": capacity - order, "capacity": capacity}
    parts: dict[str, Any] = {
        "import": np.s_[_IMPORT],
        "internal": np.s_[_GROUPS, _GROUPS],
        "export": np.s_[:, _EXPORT],
        "respiration": np.s_[:, _RESPIRATION],
        "total": np.s_[:],
    }
    return {
        part: {name: float(each[cells].sum()) for name, each in terms.items()}
        for part, cells in parts.items()
    }


def _bits(matrix: Vector, part: Vector, whole: Vector) -> Vector:
    """Each flow times the logarithm of its odds, or 0 where either does not exist."""
    return np.asarray(matrix * np.log2(np.where(matrix > 0, ratio(part, whole, 1), 1)))
