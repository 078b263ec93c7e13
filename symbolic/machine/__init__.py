"""Turn the printed stages into vector instructions, which numba compiles, caches and calls.

Kernels import this package, so it must not import sympy.
"""

from skebub.symbolic.machine.columns import tables
from skebub.symbolic.machine.compiling import kernel
from skebub.symbolic.machine.functions import cos, exp, heaviside, log, sin, sqrt, tanh
from skebub.symbolic.machine.numbers import across, any_lane, masked, maximum, minimum, pack, where
from skebub.symbolic.machine.stages import stage

__all__ = [
    "across",
    "any_lane",
    "cos",
    "exp",
    "heaviside",
    "kernel",
    "log",
    "masked",
    "maximum",
    "minimum",
    "pack",
    "sin",
    "sqrt",
    "stage",
    "tables",
    "tanh",
    "where",
]
