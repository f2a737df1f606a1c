"""A rule's score, one step at a time."""

import math
import operator
from collections.abc import Callable

from sim.rules.language import Rule


def _power(base: float, exponent: float) -> float:
    try:
        return math.pow(base, exponent)
    except (OverflowError, ValueError):
        return math.inf


# Unprotected, as the processor's are. A program discards the result wherever it would matter.
_PRIMITIVES: dict[str, Callable[..., float]] = {
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", "neg", "abs")},
    **{name: getattr(math, name) for name in ("sqrt", "log", "log1p", "exp", "tanh")},
    **{name: getattr(operator, name) for name in ("lt", "le", "eq", "ne")},
    "div": lambda a, b: a / b if b else math.nan,
    "floor": lambda x: math.floor(x) if math.isfinite(x) else x,
    "pow": _power,
    "mantissa": lambda x: math.frexp(x)[0],
    "exponent": lambda x: math.frexp(x)[1],
    "min": lambda a, b: a if a < b else b,
    "max": lambda a, b: a if a > b else b,
    "where": lambda test, yes, no: yes if test else no,
}


def score(rule: Rule, terminal: Callable[[str], float]) -> float:
    """The rule's score, given a way to look up terminals."""
    values: list[float] = []
    for primitive, inputs, source in rule.program:
        if primitive == "terminal":
            value = terminal(str(source))
        elif primitive == "constant":
            value = rule.constants[int(source)]
        elif primitive == "literal":
            value = float(source)
        else:
            value = _PRIMITIVES[primitive](*[values[i] for i in inputs])
        values.append(float(value))
    return values[-1]
