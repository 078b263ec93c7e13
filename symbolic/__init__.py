"""The formulas in sympy, and the generator that prints them as code.

`language` and `book` state a model, `checks` reads it for mistakes, and `generator` prints it.
`machine` turns what is printed into vector instructions.
"""
