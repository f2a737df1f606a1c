"""Python as models write it, put into the rule language without being run.

The code is walked with each variable bound to an expression. Calls to helpers are inlined, and
branches become conditionals. The result still has to pass the rule language's whitelist.
"""

import ast
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from functools import reduce

from evolution.llm.spellings import CONSTANTS, DERIVED, MODULES, RENAMED
from sim.errors import RuleError, shown
from sim.rules.language import python_tree
from sim.rules.terminals import TERMINALS

MAX_CODE = 20_000
MAX_STEPS = 5_000
_SCORE_NAMES = ("score", "priority", "rule", "result")


@dataclass
class _Helper:
    arguments: ast.arguments
    body: Sequence[ast.stmt]
    scope: "Scope"


Scope = dict[str, ast.expr | _Helper]


def syntax_tree(code: str) -> ast.Module:
    """Parse Python, within limits."""
    if len(code) > MAX_CODE:
        raise RuleError(f"the code is past the limit of {MAX_CODE:,} characters.")
    try:
        return python_tree(code)
    except SyntaxError as error:
        raise RuleError(
            f"line {error.lineno}, {shown((error.text or '').strip())}: {error.msg}."
        ) from None
    except (ValueError, RecursionError, MemoryError):
        raise RuleError("the code cannot be parsed. Write something simpler.") from None


def translate(code: str) -> str:
    """Rule text with the meaning of some code."""
    translator, scope = _Translator(), Scope()
    statements = syntax_tree(code).body
    try:
        translator.block(python_tree(DERIVED).body, translator.derived)
        result = translator.block(statements, scope, top=True) or translator.entry(
            statements, scope
        )
        return translator.text(result)
    except RuleError:
        raise
    except (RecursionError, ValueError):
        raise RuleError("the code is recursive or nested too deeply.") from None


def _unsupported(node: ast.AST) -> RuleError:
    return RuleError(f"{shown(ast.unparse(node).partition(chr(10))[0])} is not allowed in a rule.")


def _names(node: ast.AST) -> set[str]:
    return {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}


class _Translator:
    def __init__(self) -> None:
        self.named: dict[str, ast.expr] = {}
        self.derived: Scope = {}
        self.steps = 0

    def text(self, result: ast.expr) -> str:
        """The named values that the result needs, then the result."""
        if isinstance(result, ast.Name) and result.id in self.named:
            result = self.named[result.id]
        needed, lines = _names(result), [ast.unparse(result)]
        for name, value in reversed(self.named.items()):
            if name in needed:
                needed |= _names(value)
                lines.append(f"{name} = {ast.unparse(value)}")
        return "\n".join(reversed(lines))

    def entry(self, statements: Sequence[ast.stmt], scope: Scope) -> ast.expr:
        """With no final expression: the score variable, or the function that nothing calls."""
        used = {
            node.id
            for statement in statements
            for node in ast.walk(statement)
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load)
        }
        order = [name for name in scope if name not in used][::-1]
        helpers = [name for name in order if isinstance(scope[name], _Helper)]
        for name in (*(n for n in _SCORE_NAMES if n in scope), *helpers, *order, *reversed(scope)):
            found = scope[name]
            return self.inline(found, None, {}) if isinstance(found, _Helper) else found
        raise RuleError("the code gives no score. End it with an expression.")

    def bind(self, scope: Scope, name: str, value: ast.expr | _Helper) -> None:
        """Give a value a name of its own, so that using it twice does not write it twice."""
        if not isinstance(value, _Helper | ast.Name | ast.Constant):
            unique, number = name, 1
            while unique in self.named or unique in TERMINALS or unique in RENAMED:
                number += 1
                unique = f"{name}_{number}"
            self.named[unique], value = value, ast.Name(unique)
        scope[name] = value

    def block(
        self, statements: Sequence[ast.stmt], scope: Scope, *, top: bool = False
    ) -> ast.expr | None:
        """What the statements return, if they do. At the top, a last expression is returned too."""
        for position, statement in enumerate(statements):
            rest = statements[position + 1 :]
            match statement:
                case (
                    ast.Import()
                    | ast.ImportFrom()
                    | ast.Pass()
                    | ast.Expr(value=ast.Constant(value=str()))
                ):
                    pass
                case ast.If(test=ast.Compare(left=ast.Name(id="__name__"))):
                    pass
                case ast.Return(value=ast.expr() as value):
                    return self.value(value, scope)
                case ast.Expr(value=value) if not rest:
                    found = self.value_or_helper(value, scope)
                    return self.inline(found, None, {}) if isinstance(found, _Helper) else found
                case ast.FunctionDef(name=name, args=arguments, body=body):
                    scope[name] = _Helper(arguments, body, scope)
                case ast.Assign(targets=targets, value=value):
                    for target in targets:
                        self.assign(target, value, scope)
                case ast.AnnAssign(target=target, value=ast.expr() as value):
                    self.assign(target, value, scope)
                case ast.AugAssign(target=ast.Name() as target, op=op, value=value):
                    self.assign(target, ast.BinOp(target, op, value), scope)
                case ast.If() if not rest or any(
                    isinstance(n, ast.Return) for n in ast.walk(statement)
                ):
                    return self.fork(statement, rest, scope)
                case ast.If():
                    self.merge(statement, scope)
                case _:
                    raise _unsupported(statement)
        return None

    def assign(self, target: ast.expr, value: ast.expr, scope: Scope) -> None:
        match target, value:
            case ast.Name(id=name), _:
                self.bind(scope, name, self.value_or_helper(value, scope))
            case ast.Tuple(elts=targets), ast.Tuple(elts=values) if len(targets) == len(values):
                before = dict(scope)
                for each, part in zip(targets, values, strict=True):
                    self.bind(scope, ast.unparse(each), self.value(part, before))
            case _:
                raise _unsupported(target)

    def fork(self, branch: ast.If, rest: Sequence[ast.stmt], scope: Scope) -> ast.expr | None:
        """An `if` that may return: each side goes on with the statements after it."""
        yes, no = (self.block([*side, *rest], dict(scope)) for side in (branch.body, branch.orelse))
        if yes and no:
            return ast.IfExp(self.value(branch.test, scope), yes, no)
        if yes or no:
            raise RuleError("one branch of an if gives no score.")
        self.merge(branch, scope)
        return None

    def merge(self, branch: ast.If, scope: Scope) -> None:
        """An `if` that only assigns: each variable that it changes becomes a conditional."""
        test, yes, no = self.value(branch.test, scope), dict(scope), dict(scope)
        self.block(branch.body, yes)
        self.block(branch.orelse, no)
        for name in yes | no:
            fallback = ast.Name(name) if name in TERMINALS else ast.Constant(0)
            a, b = yes.get(name, fallback), no.get(name, fallback)
            if a is not b:
                if isinstance(a, _Helper) or isinstance(b, _Helper):
                    raise _unsupported(branch)
                self.bind(scope, name, ast.IfExp(test, a, b))

    def value_or_helper(self, node: ast.expr, scope: Scope) -> ast.expr | _Helper:
        if isinstance(node, ast.Lambda):
            return _Helper(node.args, [ast.Return(node.body)], scope)
        if isinstance(node, ast.Name) and node.id in scope:
            return scope[node.id]
        return self.value(node, scope)

    def value(self, node: ast.expr, scope: Scope) -> ast.expr:
        self.steps += 1
        if self.steps > MAX_STEPS:
            raise RuleError("the code is too large once its helpers are written out.")
        match node:
            case ast.Name(id=name):
                found = scope.get(name, ast.Name(name))
                if isinstance(found, _Helper):
                    raise RuleError(f"the function {name} is used as a number.")
                return found
            case ast.Attribute(value=ast.Name(id=module), attr=name) if (
                module in MODULES and name in CONSTANTS
            ):
                return ast.Constant(CONSTANTS[name])
            # Terminals taken from an argument that holds them all, as in ctx.pt or ctx["pt"].
            case (
                ast.Attribute(value=ast.Name(), attr=name)
                | ast.Subscript(value=ast.Name(), slice=ast.Constant(value=str(name)))
                | ast.Call(func=ast.Attribute(attr="get"), args=[ast.Constant(value=str(name)), *_])
            ) if name in TERMINALS:
                return ast.Name(name)
            case ast.Call(
                func=ast.Name(id="float"), args=[ast.Constant(value="inf" | "-inf" as word)]
            ):
                size = ast.Constant(CONSTANTS["inf"])
                return size if word == "inf" else ast.UnaryOp(ast.USub(), size)
            case ast.Call():
                return self.call(node, scope)
            case ast.BinOp(left=left, op=ast.BitAnd() | ast.BitOr() as op, right=right):
                logic = ast.And() if isinstance(op, ast.BitAnd) else ast.Or()
                return ast.BoolOp(logic, [self.value(left, scope), self.value(right, scope)])
            case (
                ast.Constant()
                | ast.BinOp()
                | ast.UnaryOp()
                | ast.BoolOp()
                | ast.Compare()
                | ast.IfExp()
            ):
                rebuilt = copy(node)
                for field, part in ast.iter_fields(node):
                    if isinstance(part, ast.expr):
                        setattr(rebuilt, field, self.value(part, scope))
                    elif field in ("values", "comparators"):
                        setattr(rebuilt, field, [self.value(item, scope) for item in part])
                return rebuilt
        raise _unsupported(node)

    def call(self, node: ast.Call, scope: Scope) -> ast.expr:
        callee: ast.expr | _Helper | None = None
        match node.func:
            case ast.Attribute(value=ast.Name(id=module), attr=name) if module in MODULES:
                pass
            case ast.Name(id=name):
                callee = scope.get(name)
            case ast.Lambda():
                name, callee = "", self.value_or_helper(node.func, scope)
            case _:
                raise _unsupported(node.func)
        callee = callee or self.derived.get(name)
        if isinstance(callee, _Helper):
            keywords = {str(k.arg): self.value_or_helper(k.value, scope) for k in node.keywords}
            return self.inline(
                callee, [self.value_or_helper(a, scope) for a in node.args], keywords
            )
        if node.keywords:
            raise _unsupported(node)
        match node.args:
            case [ast.List(elts=[_, *_] as parts) | ast.Tuple(elts=[_, *_] as parts)] if name in (
                "min",
                "max",
                "sum",
            ):
                arguments = [self.value(part, scope) for part in parts]
                if name == "sum":
                    return reduce(lambda a, b: ast.BinOp(a, ast.Add(), b), arguments)
            case [_] if name in ("min", "max", "sum", "mean"):
                raise RuleError(
                    f"{name} of one argument is not allowed: a rule sees one pair at a time."
                )
            case _:
                arguments = [self.value(part, scope) for part in node.args]
        return ast.Call(ast.Name(RENAMED.get(name, name)), arguments, [])

    def inline(
        self, helper: _Helper, given: Sequence[ast.expr | _Helper] | None, keywords: Scope
    ) -> ast.expr:
        """A helper's result. With `given` of None it is the rule itself, and gets terminals."""
        signature = helper.arguments
        names = [a.arg for a in (*signature.posonlyargs, *signature.args)]
        if given is not None and len(given) > len(names):
            raise RuleError("a function is given more arguments than it takes.")
        defaults = dict(zip(reversed(names), reversed(signature.defaults), strict=False))
        defaults |= {
            a.arg: d for a, d in zip(signature.kwonlyargs, signature.kw_defaults, strict=True) if d
        }
        passed = dict(zip(names, given or (), strict=False)) | keywords
        scope = dict(helper.scope)
        for name in (*names, *(a.arg for a in signature.kwonlyargs)):
            if name in passed:
                self.bind(scope, name, passed[name])
            elif name in defaults and (given is not None or name not in TERMINALS):
                self.bind(scope, name, self.value(defaults[name], helper.scope))
            elif given is None:
                scope.pop(name, None)
            else:
                raise RuleError(f"a function is called without its argument {name}.")
        result = self.block(helper.body, scope)
        if result is None:
            raise RuleError("a function returns nothing.")
        return result
