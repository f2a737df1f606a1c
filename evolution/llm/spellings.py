"""What models call the rule language's functions, and the functions that it can spell out."""

import math

from sim.rules.program import FUNCTIONS

MODULES = ("np", "numpy", "math")
CONSTANTS = {"inf": 1e18, "pi": math.pi, "e": math.e}
RENAMED = {name: name for name in FUNCTIONS} | {
    **dict.fromkeys(("maximum", "fmax"), "max"),
    **dict.fromkeys(("minimum", "fmin"), "min"),
    **dict.fromkeys(("fabs", "absolute"), "abs"),
}
# Translated like any helper that a reply defines itself.
DERIVED = """
float = float64 = lambda x: x
bool = lambda x: x != 0
int = trunc = lambda x: sign(x) * (abs(x) // 1)
floor = lambda x: x // 1
ceil = lambda x: -(-x // 1)
pow = power = lambda x, y: x ** y
square = lambda x: x ** 2
cbrt = lambda x: sign(x) * abs(x) ** (1 / 3)
expm1 = lambda x: exp(x) - 1
log10 = lambda x: log(x) / log(10)
hypot = lambda x, y: sqrt(x ** 2 + y ** 2)
divide = lambda x, y: x / y
logical_and = lambda x, y: x and y
logical_or = lambda x, y: x or y
"""
