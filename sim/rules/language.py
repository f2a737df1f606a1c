"""Rule text: optional named values, then one expression, in a whitelisted part of Python."""

import ast
import hashlib
import textwrap
import threading
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from sim.errors import RuleError, shown, suggestion
from sim.rules.program import FUNCTIONS, Builder, Program
from sim.rules.terminals import TERMINALS

MAX_LENGTH = 4_000
MAX_DEPTH = 64
MAX_NODES = 500
MAX_CONSTANT = 1e308

_ARITHMETIC: dict[type[ast.operator], Callable[[Builder, int, int], int]] = {
    ast.Add: lambda b, x, y: b.apply("add", x, y),
    ast.Sub: lambda b, x, y: b.apply("sub", x, y),
    ast.Mult: lambda b, x, y: b.apply("mul", x, y),
    ast.Div: Builder.divide,
    ast.FloorDiv: Builder.floor_divide,
    ast.Mod: Builder.remainder,
    ast.Pow: Builder.power,
}
_COMPARISONS: dict[type[ast.cmpop], Callable[[Builder, int, int], int]] = {
    ast.Lt: lambda b, x, y: b.apply("lt", x, y),
    ast.LtE: lambda b, x, y: b.apply("le", x, y),
    ast.Gt: lambda b, x, y: b.apply("lt", y, x),
    ast.GtE: lambda b, x, y: b.apply("le", y, x),
    ast.Eq: lambda b, x, y: b.apply("eq", x, y),
    ast.NotEq: lambda b, x, y: b.apply("ne", x, y),
}
_CONSTRUCTS: dict[type[ast.AST], str] = {
    ast.Attribute: "attribute access",
    ast.Subscript: "indexing",
    ast.Lambda: "a lambda",
    ast.FunctionDef: "a function definition",
    ast.Import: "an import",
    ast.ImportFrom: "an import",
    ast.Constant: "a constant that is not a number",
    ast.BinOp: "this operator",
    ast.UnaryOp: "this operator",
    ast.Compare: "this comparison",
    ast.Call: "this kind of call",
    ast.ListComp: "a comprehension",
    ast.GeneratorExp: "a comprehension",
    ast.Expr: "an expression before the last",
}


@dataclass(frozen=True)
class Rule:
    """A parsed rule. `text` is canonical: spacing and comments do not change it."""

    text: str
    program: Program
    constants: tuple[float, ...]

    @property
    def id(self) -> str:
        """A name that follows from the text."""
        return "r-" + hashlib.sha256(self.text.encode()).hexdigest()[:10]

    @property
    def terminals(self) -> frozenset[str]:
        """The terminals that the score depends on."""
        return frozenset(str(s.source) for s in self.program if s.primitive == "terminal")


def parse(text: str, *, other_names: Sequence[str] = ()) -> Rule:
    """Check rule text against the whitelist and the limits, or raise `RuleError`.

    Args:
        other_names: what else an unknown name may be a slip for.
    """
    tree, lowering, result = _lowered(text, other_names)
    return Rule(ast.unparse(tree), *lowering.builder.finish(result))


def with_constants(rule: Rule, values: Sequence[float]) -> str:
    """The rule's text with other values, to three figures, in place of its `constants`."""
    tree, lowering, _ = _lowered(rule.text)
    for node, value in zip(lowering.constants, values, strict=True):
        node.value = float(f"{value:.3g}")
    # The sign of a leading factor can move to the sum, unless a remainder or power follows it.
    text = ast.unparse(tree)
    if not any(isinstance(node, ast.Pow | ast.Mod | ast.FloorDiv) for node in ast.walk(tree)):
        text = text.replace("- -", "+ ").replace("+ -", "- ").replace("--", "")
    return text


def _lowered(text: str, other_names: Sequence[str] = ()) -> tuple[ast.Module, "_Lowering", int]:
    tree = _syntax_tree(text)
    lowering = _Lowering(text, other_names)
    *named, last = tree.body
    for statement in named:
        lowering.assign(statement)
    if isinstance(last, ast.Assign):
        raise lowering.error(last, "the rule ends in an assignment. End it with the score.")
    if not isinstance(last, ast.Expr):
        raise lowering.forbidden(last)
    return tree, lowering, lowering.value(last.value)


_PARSING = threading.Lock()


def python_tree(text: str) -> ast.Module:
    """Python's own parse of some text, without warnings. It is safe on any thread."""
    with _PARSING, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return ast.parse(text)
        except SystemError:
            # Python 3.11 counts depth for all threads at once, so a library's parse can upset ours.
            return ast.parse(text)


def unindented(text: str) -> str:
    """Rule text as Python can parse it."""
    return textwrap.dedent(text.replace("\r\n", "\n")).strip()


def _syntax_tree(text: str) -> ast.Module:
    label = f"rule {shown(text)}"
    if len(text) > MAX_LENGTH:
        raise RuleError(f"{label}: too long, past the limit of {MAX_LENGTH:,} characters.")
    too_deep = RuleError(f"{label}: nested too deeply, past {MAX_DEPTH} levels. Simplify it.")
    try:
        tree = python_tree(unindented(text))
    except SyntaxError as error:
        if "too many nested" in error.msg:
            raise too_deep from None
        place = f", line {error.lineno}, column {error.offset}" if error.lineno else ""
        raise RuleError(f"{label}{place}: {error.msg}. Write one like pt + machine_wait.") from None
    except (RecursionError, MemoryError):
        raise too_deep from None
    except ValueError:
        raise RuleError(f"{label}: it holds a character that is not text. Remove it.") from None
    if not tree.body:
        raise RuleError("the rule is empty. Write one like pt + machine_wait.")
    level: list[ast.AST] = list(tree.body)
    nodes = 0
    for _ in range(MAX_DEPTH + 1):
        level = [c for n in level for c in ast.iter_child_nodes(n) if isinstance(c, ast.expr)]
        nodes += len(level)
    if level:
        raise too_deep
    if nodes > MAX_NODES:
        raise RuleError(f"{label}: too large, past the limit of {MAX_NODES} nodes. Simplify it.")
    return tree


class _Lowering:
    """Walks the syntax tree. Whatever it has no case for is forbidden."""

    def __init__(self, text: str, other_names: Sequence[str]) -> None:
        self.text, self.other_names = text, other_names
        self.builder = Builder()
        self.names: dict[str, int] = {}
        self.constants: list[ast.Constant] = []

    def error(self, node: ast.expr | ast.stmt, problem: str) -> RuleError:
        place = f"line {node.lineno}, column {node.col_offset + 1}"
        return RuleError(f"rule {shown(self.text)}, {place}: {problem}")

    def forbidden(self, node: ast.expr | ast.stmt) -> RuleError:
        what = _CONSTRUCTS.get(type(node), f"a {type(node).__name__} construct")
        return self.error(
            node,
            f"{what} is not allowed in a rule. Use numbers, terminals, arithmetic, comparisons, "
            f"conditionals and the functions {' '.join(FUNCTIONS)}.",
        )

    def assign(self, statement: ast.stmt) -> None:
        match statement:
            case ast.Assign(targets=[ast.Name(id=name)], value=value):
                self.names[name] = self.value(value)
            case _:
                raise self.forbidden(statement)

    def value(self, node: ast.expr) -> int:
        b = self.builder
        match node:
            case ast.Constant(value=int() | float() as number):
                if number > MAX_CONSTANT:
                    raise self.error(node, "the number is not finite. Write a smaller one.")
                self.constants.append(node)
                return b.constant(float(number))
            case ast.Name(id=name):
                return self._name(node, name)
            case ast.UnaryOp(op=ast.UAdd(), operand=operand):
                return self.value(operand)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return b.apply("neg", self.value(operand))
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                return b.apply("eq", self.value(operand), b.literal(0.0))
            case ast.BinOp(op=ast.Pow()) if (exponent := _small_whole(node.right)) is not None:
                return b.whole_power(self.value(node.left), exponent)
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _ARITHMETIC:
                return _ARITHMETIC[type(op)](b, self.value(left), self.value(right))
            case ast.Compare(ops=ops) if all(type(op) in _COMPARISONS for op in ops):
                sides = pairwise([self.value(side) for side in (node.left, *node.comparators)])
                tests = [_COMPARISONS[type(op)](b, *xy) for op, xy in zip(ops, sides, strict=True)]
                return b.fold("mul", *tests)
            case ast.BoolOp(op=op, values=values):
                result, *others = map(self.value, values)
                for other in others:
                    yes, no = (other, result) if isinstance(op, ast.And) else (result, other)
                    result = b.apply("where", result, yes, no)
                return result
            case ast.IfExp(test=test, body=yes_node, orelse=no_node):
                return b.apply("where", *map(self.value, (test, yes_node, no_node)))
            case ast.Call(func=ast.Name(id=name), keywords=[]):
                return self._call(node, name)
            case ast.Call(func=ast.Attribute() | ast.Lambda() as callee):
                raise self.forbidden(callee)
        raise self.forbidden(node)

    def _name(self, node: ast.expr, name: str) -> int:
        if name in self.names:
            return self.names[name]
        if name in TERMINALS:
            return self.builder.terminal(name)
        fix = suggestion(name, [*TERMINALS, *self.names, *self.other_names])
        fix = fix or " `dsevolve rules --terminals` lists the names."
        raise self.error(node, f"unknown name {shown(name)}.{fix}")

    def _call(self, node: ast.Call, name: str) -> int:
        if name not in FUNCTIONS:
            fix = suggestion(name, FUNCTIONS) or f" The functions are {' '.join(FUNCTIONS)}."
            raise self.error(node, f"the function {shown(name)} is unknown and not allowed.{fix}")
        wanted, build = FUNCTIONS[name]
        given = len(node.args)
        if given < 2 if wanted is None else given != wanted:
            raise self.error(
                node, f"{name} takes {wanted or '2 or more'} argument(s), not {given}."
            )
        return build(self.builder, *map(self.value, node.args))


def _small_whole(node: ast.expr) -> int | None:
    match node:
        case ast.Constant(value=int() | float() as number) if number in range(9):
            return int(number)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            inner = _small_whole(operand)
            return None if inner is None else -inner
    return None
