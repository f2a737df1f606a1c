"""A rule as straight-line steps over a few primitives.

Protection is spelt out here in primitives, so the compiler and the reference simulator cannot
disagree about it. Constants are kept apart from the steps: rules that differ only in their
constants share one program, and so one compilation.
"""

from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

TINY = 1e-12
HUGE = 1e300
LARGEST_EXPONENT = 50.0
# log2((1 + r) / (1 - r)) is r times a polynomial in r squared, whose highest power comes first.
_LOG2_SERIES = tuple(2.8853900817779268 / power for power in (9, 7, 5, 3, 1))


class Step(NamedTuple):
    """`inputs` are earlier steps. `source` is a terminal's name or a constant's position."""

    primitive: str
    inputs: tuple[int, ...] = ()
    source: str | int | float = 0


Program = tuple[Step, ...]


class Builder:
    """Collects steps. Each method returns the position of the step that holds its result."""

    def __init__(self) -> None:
        self._steps: dict[Step, int] = {}
        self._constants: list[float] = []

    def _add(self, step: Step) -> int:
        return self._steps.setdefault(step, len(self._steps))

    def apply(self, primitive: str, *inputs: int) -> int:
        """A primitive applied to earlier results."""
        return self._add(Step(primitive, inputs))

    def terminal(self, name: str) -> int:
        """A terminal's value."""
        return self._add(Step("terminal", source=name))

    def constant(self, value: float) -> int:
        """A number from the rule's text."""
        self._constants.append(value)
        return self._add(Step("constant", source=len(self._constants) - 1))

    def literal(self, value: float) -> int:
        """A number that is part of the program itself."""
        return self._add(Step("literal", source=value))

    def divide(self, a: int, b: int) -> int:
        """`a / b`, or 0 where `b` is next to nothing."""
        usable = self.apply("lt", self.literal(TINY), self.apply("abs", b))
        return self.apply("where", usable, self.apply("div", a, b), self.literal(0.0))

    def floor_divide(self, a: int, b: int) -> int:
        """`a // b`, protected as division is."""
        return self.apply("floor", self.divide(a, b))

    def remainder(self, a: int, b: int) -> int:
        """`a % b`, protected as division is."""
        return self.apply("sub", a, self.apply("mul", b, self.floor_divide(a, b)))

    def power(self, a: int, b: int) -> int:
        """`abs(a) ** b`, or 0 where `a` is 0."""
        return self.apply("where", a, self.apply("pow", self.apply("abs", a), b), self.literal(0.0))

    def whole_power(self, a: int, exponent: int) -> int:
        """`a ** exponent` by multiplication, which keeps the sign."""
        one = self.literal(1.0)
        product = self.fold("mul", *[a] * abs(exponent)) if exponent else one
        return product if exponent >= 0 else self.divide(one, product)

    def fold(self, primitive: str, *inputs: int) -> int:
        """A primitive of two inputs, applied from left to right."""
        return reduce(lambda a, b: self.apply(primitive, a, b), inputs)

    def limited(self, primitive: str, x: int, limit: str, value: float) -> int:
        """A function of `x` after `x` is brought into its domain with `min` or `max`."""
        return self.apply(primitive, self.apply(limit, x, self.literal(value)))

    def log2(self, x: int) -> int:
        """The logarithm to base 2, within 2e-9, from a series that every processor rounds alike.

        Unlike `log` it needs no call to the C library, so four lanes take the time of one.
        """
        x = self.apply("min", self.apply("max", x, self.literal(TINY)), self.literal(HUGE))
        one, mantissa = self.literal(1.0), self.apply("mantissa", x)
        # With the mantissa between 0.707 and 1.414, the series needs few terms.
        small = self.apply("lt", mantissa, self.literal(0.5**0.5))
        mantissa = self.apply("where", small, self.apply("add", mantissa, mantissa), mantissa)
        exponent = self.apply("sub", self.apply("exponent", x), small)
        ratio = self.apply(
            "div", self.apply("sub", mantissa, one), self.apply("add", mantissa, one)
        )
        square, series = self.apply("mul", ratio, ratio), self.literal(_LOG2_SERIES[0])
        for coefficient in _LOG2_SERIES[1:]:
            series = self.apply("add", self.apply("mul", series, square), self.literal(coefficient))
        return self.apply("add", exponent, self.apply("mul", series, ratio))

    def sign(self, x: int) -> int:
        """-1, 0 or 1."""
        zero = self.literal(0.0)
        return self.apply("sub", self.apply("lt", zero, x), self.apply("lt", x, zero))

    def finish(self, result: int) -> tuple[Program, tuple[float, ...]]:
        """The steps that `result` needs, with `result` last, and the constants."""
        steps = list(self._steps)
        needed = {result}
        for position in range(result, -1, -1):
            if position in needed:
                needed.update(steps[position].inputs)
        moved = {old: new for new, old in enumerate(sorted(needed))}
        program = tuple(
            steps[old]._replace(inputs=tuple(moved[i] for i in steps[old].inputs)) for old in moved
        )
        return program, tuple(self._constants)


class Function(NamedTuple):
    """A function that rules may call. `arguments` of None means two or more."""

    arguments: int | None
    build: Callable[..., int]


FUNCTIONS = {
    "min": Function(None, lambda b, *xs: b.fold("min", *xs)),
    "max": Function(None, lambda b, *xs: b.fold("max", *xs)),
    "abs": Function(1, lambda b, x: b.apply("abs", x)),
    "sqrt": Function(1, lambda b, x: b.limited("sqrt", x, "max", 0.0)),
    "log": Function(1, lambda b, x: b.limited("log", x, "max", TINY)),
    "log1p": Function(1, lambda b, x: b.limited("log1p", x, "max", TINY - 1)),
    "log2": Function(1, Builder.log2),
    "exp": Function(1, lambda b, x: b.limited("exp", x, "min", LARGEST_EXPONENT)),
    "tanh": Function(1, lambda b, x: b.apply("tanh", x)),
    "clip": Function(3, lambda b, x, low, high: b.apply("min", b.apply("max", x, low), high)),
    "sign": Function(1, Builder.sign),
    "where": Function(3, lambda b, test, yes, no: b.apply("where", test, yes, no)),
}
