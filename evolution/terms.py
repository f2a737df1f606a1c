"""A rule seen as a weighted sum of terms, the form that the offline proposer varies."""

import ast
from collections.abc import Iterator
from functools import lru_cache

from sim.rules.language import MAX_NODES, Rule, parse, python_tree, unindented
from sim.rules.terminals import TERMINALS

# A term's weight, by the text that follows it: {"* pt / typical_pt": 0.8, "/ options": -0.3}.
Terms = dict[str, float]


def split(text: str) -> Terms:
    """The terms of valid rule text, with named values written out.

    A rule has none if that would make it many times as long as a rule may be.
    """
    return dict(_terms(text))


def term_count(text: str) -> int:
    """How many terms valid rule text has."""
    return len(_terms(text))


@lru_cache(maxsize=2**14)  # A search takes the same parents and first rules apart again and again.
def _terms(text: str) -> Terms:
    *named, last = python_tree(unindented(text)).body
    if _nodes_written_out([*named, last]) > 10 * MAX_NODES:
        return {}
    inliner = _Inliner()
    for statement in named:
        assert isinstance(statement, ast.Assign)
        inliner.values[ast.unparse(statement.targets[0])] = inliner.visit(statement.value)
    terms: Terms = {}
    assert isinstance(last, ast.Expr)
    for sign, node in _summands(inliner.visit(last.value), 1.0):
        weight, body = _factors(node)
        if body:
            terms[body.strip()] = terms.get(body.strip(), 0.0) + sign * weight
    return terms


def join(terms: Terms) -> str:
    """Rule text, with the heaviest term first and weights to three figures."""
    ordered = sorted(terms.items(), key=lambda term: (-abs(term[1]), term[0]))
    parts = [f"{'-' if w < 0 else '+'} {abs(w):.3g} {body}" for body, w in ordered if w]
    return " ".join(parts).removeprefix("+ ") or "0"


def weight_positions(rule: Rule) -> dict[str, int]:
    """Where among the constants of a rule that `join` wrote each term has its weight."""
    positions, position = {}, 0
    for body in split(rule.text):
        positions[body] = position
        position += len(parse(f"1 {body}").constants)
    return positions


def normalised(terms: Terms) -> Terms:
    """The same rule with a largest weight of 1."""
    largest = max(map(abs, terms.values()), default=0.0) or 1.0
    return {body: weight / largest for body, weight in terms.items()}


def terminals_in(text: str) -> list[str]:
    """The terminals that a term or rule mentions, from the left."""
    words = "".join(c if c.isalnum() or c == "_" else " " for c in text).split()
    return [word for word in words if word in TERMINALS]


def _nodes_written_out(statements: list[ast.stmt]) -> int:
    sizes: dict[str, int] = {}
    for statement in statements:
        assert isinstance(statement, ast.Assign | ast.Expr)
        nodes = ast.walk(statement.value)
        size = sum(sizes.get(node.id, 1) if isinstance(node, ast.Name) else 1 for node in nodes)
        if isinstance(statement, ast.Assign):
            sizes[ast.unparse(statement.targets[0])] = size
    return size


class _Inliner(ast.NodeTransformer):
    def __init__(self) -> None:
        self.values: dict[str, ast.expr] = {}

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return self.values.get(node.id, node)


def _summands(node: ast.expr, sign: float) -> Iterator[tuple[float, ast.expr]]:
    match node:
        case ast.BinOp(left=left, op=ast.Add() | ast.Sub() as op, right=right):
            yield from _summands(left, sign)
            yield from _summands(right, -sign if isinstance(op, ast.Sub) else sign)
        case _:
            yield sign, node


def _factors(node: ast.expr) -> tuple[float, str]:
    """The number that leads a chain of products and quotients, and the rest of the chain."""
    match node:
        case ast.Constant(value=int() | float() as number):
            return float(number), ""
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            weight, body = _factors(operand)
            return -weight, body
        case ast.BinOp(left=left, op=ast.Mult() | ast.Div() as op, right=right):
            weight, body = _factors(left)
            return weight, body + _as_factor(op, right)
    return 1.0, _as_factor(ast.Mult(), node)


def _as_factor(op: ast.operator, node: ast.expr) -> str:
    """` * node` or ` / node`, with brackets only where they are needed."""
    return ast.unparse(ast.BinOp(ast.Name("_"), op, node)).removeprefix("_")
