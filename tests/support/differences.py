"""Finite differences, to check exact derivatives against."""

import numpy as np


def central_jacobian(function, point, scale, step=1e-6):
    """Column j is the derivative along `scale[j]` times the j-th unit vector."""
    moves = step * np.diag(scale)
    columns = [(function(point + move) - function(point - move)) / (2 * step) for move in moves]
    return np.array(columns).T


def state_jacobian_error(annual_map, state):
    """The largest difference between the map's Jacobian and central differences, with amounts
    in relative terms."""
    positive = annual_map.layout.positive
    scale = np.where(positive, state, 1.0)
    following = np.where(positive, np.abs(annual_map.step(state)), 1.0)
    exact = annual_map.jacobian(state) * scale
    return np.abs(
        (exact - central_jacobian(annual_map.step, state, scale)) / following[:, None]
    ).max()
