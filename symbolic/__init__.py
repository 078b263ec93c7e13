"""The formulas in sympy, and the generator that prints them as code.

`language` and `book` state a model; `checks` reads it for mistakes; `schedule` orders it into
loops; `statements` differentiates it; `generator` prints numba, and `typeset` prints prose.
"""
