"""Rules to machine code, through llvmlite.

A compiled rule is `score(count, candidates, jobs, machines, shop, constants)`: a loop that writes
the `score` of `LANES` candidates at a time, and so runs a little past the last. No fast-math flag
is set, so it rounds exactly as Python does.
"""

import struct
import threading
from collections import OrderedDict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import llvmlite.binding as llvm
import numpy as np
from numpy.typing import NDArray

from sim.native.target import target_machine
from sim.rules.language import Rule
from sim.rules.program import Program, Step
from sim.rules.records import CANDIDATE, LANES, RECORDS
from sim.rules.terminals import TERMINALS, Level, Terminal, terminal_bits

CACHED_PROGRAMS = 4096

_INSTRUCTIONS = {"add": "fadd", "sub": "fsub", "mul": "fmul", "div": "fdiv"}
_PREDICATES = {"lt": "olt", "le": "ole", "eq": "oeq", "ne": "une", "min": "olt", "max": "ogt"}
_VECTOR = f"<{LANES} x double>"
_INTRINSICS = {
    name: f"llvm.{symbol}.v{LANES}f64"
    for name, symbol in {"abs": "fabs", "sqrt": "sqrt", "floor": "floor"}.items()
}
# These are the C library's, as Python's are, and take one lane at a time.
_CALLS = ("log", "log1p", "exp", "tanh", "pow")
_DECLARATIONS = "\n".join(
    [f"declare {_VECTOR} @{symbol}({_VECTOR})" for symbol in _INTRINSICS.values()]
    + [f"declare double @{name}(double{', double' * (name == 'pow')})" for name in _CALLS]
)


class _Code(NamedTuple):
    address: int
    engine: Any  # Owns the memory at `address`.


@dataclass(frozen=True, eq=False)
class CompiledRule:
    """A rule with its machine code, which lives as long as this object does."""

    rule: Rule
    code: _Code
    constants: NDArray[np.float64]

    @cached_property
    def entry(self) -> tuple[int, int, int]:
        """The addresses of its code and its constants, and the terminals that it reads."""
        return self.code.address, self.constants.ctypes.data, terminal_bits(*self.rule.terminals)


_cache: OrderedDict[Program, _Code] = OrderedDict()
_lock = threading.Lock()


def compile_rules(rules: Sequence[Rule]) -> list[CompiledRule]:
    """Compile in one batch those programs that this process has not compiled already."""
    with _lock:
        missing = list(dict.fromkeys(r.program for r in rules if r.program not in _cache))
        if missing:
            _cache.update(zip(missing, _compile(missing), strict=True))
        compiled = [CompiledRule(r, _cache[r.program], np.array(r.constants)) for r in rules]
        for rule in rules:
            _cache.move_to_end(rule.program)
        while len(_cache) > CACHED_PROGRAMS:
            _cache.popitem(last=False)
    return compiled


def _compile(programs: Sequence[Program]) -> list[_Code]:
    functions = [_function(f"rule{i}", program) for i, program in enumerate(programs)]
    module = llvm.parse_assembly("\n".join([_DECLARATIONS, *functions]))
    engine = llvm.create_mcjit_compiler(module, target_machine(effort=1))
    engine.finalize_object()
    return [_Code(engine.get_function_address(f"rule{i}"), engine) for i in range(len(programs))]


def _offset(record: np.dtype[Any], field: str) -> int:
    assert record.fields is not None
    return int(record.fields[field][1])


def _function(name: str, program: Program) -> str:
    """LLVM text for one program."""
    lines = [
        f"define void @{name}(i64 %count, ptr %pairs, ptr %jobs, ptr %machines, ptr %shop,"
        " ptr %constants) nounwind {",
        "entry:",
        "br label %loop",
        "loop:",
        "%left = phi i64 [%count, %entry], [%fewer, %loop]",
        "%first = phi ptr [%pairs, %entry], [%following, %loop]",
    ]
    for lane in range(LANES):
        lines.append(f"%pair{lane} = getelementptr i8, ptr %first, i64 {lane * CANDIDATE.itemsize}")
        lines += _follow("job", lane) + _follow("machine", lane)
    for position, step in enumerate(program):
        lines += _instructions(f"%v{position}", step, program)
    for lane in range(LANES):
        lines += [
            f"%score{lane} = extractelement {_VECTOR} %v{len(program) - 1}, i32 {lane}",
            f"%to{lane} = getelementptr i8, ptr %pair{lane}, i64 {_offset(CANDIDATE, 'score')}",
            f"store double %score{lane}, ptr %to{lane}",
        ]
    lines += [
        f"%following = getelementptr i8, ptr %first, i64 {LANES * CANDIDATE.itemsize}",
        f"%fewer = sub i64 %left, {LANES}",
        "%more = icmp sgt i64 %fewer, 0",
        "br i1 %more, label %loop, label %done",
        "done:",
        "ret void",
        "}",
    ]
    return "\n".join(lines)


def _load(result: str, kind: str, base: str, offset: int) -> list[str]:
    return [
        f"{result}.at = getelementptr i8, ptr %{base}, i64 {offset}",
        f"{result} = load {kind}, ptr {result}.at",
    ]


def _follow(level: Level, lane: int) -> list[str]:
    """Point a lane's `%job` or `%machine` at the record that its candidate indexes."""
    name, size = f"%{level}{lane}", RECORDS[level].itemsize
    return [
        *_load(f"{name}.index", "i64", f"pair{lane}", _offset(CANDIDATE, level)),
        f"{name} = getelementptr [{size} x i8], ptr %{level}s, i64 {name}.index",
    ]


def _gathered(result: str, lane_of: Callable[[str, int], list[str]]) -> list[str]:
    """A vector whose lanes are worked out one by one."""
    lines, so_far = [], "poison"
    for lane in range(LANES):
        value, vector = f"{result}.{lane}", f"{result}.to{lane}" if lane < LANES - 1 else result
        lines += lane_of(value, lane)
        lines.append(f"{vector} = insertelement {_VECTOR} {so_far}, double {value}, i32 {lane}")
        so_far = vector
    return lines


def _repeated(result: str, base: str, offset: int) -> list[str]:
    """A vector with one stored number in every lane."""
    return [
        *_load(f"{result}.one", "<1 x double>", base, offset),
        f"{result} = shufflevector <1 x double> {result}.one, <1 x double> poison,"
        f" <{LANES} x i32> zeroinitializer",
    ]


def _literal(value: float) -> str:
    return f"splat (double 0x{struct.pack('>d', value).hex()})"


def _read(result: str, terminal: Terminal) -> list[str]:
    level, offset = terminal.level, _offset(RECORDS[terminal.level], terminal.name)
    if level == "shop":
        return _repeated(result, level, offset)
    return _gathered(result, lambda value, lane: _load(value, "double", f"{level}{lane}", offset))


def _called(result: str, function: str, inputs: list[str]) -> list[str]:
    def lane_of(value: str, lane: int) -> list[str]:
        parts = {f"{value}.in{n}": vector for n, vector in enumerate(inputs)}
        return [
            *(f"{part} = extractelement {_VECTOR} {v}, i32 {lane}" for part, v in parts.items()),
            f"{value} = call double @{function}({', '.join(f'double {part}' for part in parts)})",
        ]

    return _gathered(result, lane_of)


def _frexp_part(result: str, part: str, value: str) -> list[str]:
    """The `mantissa` or the `exponent` that `math.frexp` gives for a positive, normal number."""
    words = f"<{LANES} x i64>"
    lines = [f"{result}.bits = bitcast {_VECTOR} {value} to {words}"]
    if part == "mantissa":
        return [
            *lines,
            f"{result}.low = and {words} {result}.bits, splat (i64 {2**52 - 1})",
            f"{result}.half = or {words} {result}.low, splat (i64 {1022 << 52})",
            f"{result} = bitcast {words} {result}.half to {_VECTOR}",
        ]
    # The exponent's bits become the last digits of 2 ** 52, which is then taken away again.
    return [
        *lines,
        f"{result}.high = lshr {words} {result}.bits, splat (i64 52)",
        f"{result}.sum = or {words} {result}.high, splat (i64 {1075 << 52})",
        f"{result}.large = bitcast {words} {result}.sum to {_VECTOR}",
        f"{result} = fsub {_VECTOR} {result}.large, {_literal(2.0**52 + 1022)}",
    ]


def _instructions(result: str, step: Step, program: Program) -> list[str]:
    primitive = step.primitive
    inputs = [f"%v{i}" for i in step.inputs]
    if primitive == "terminal":
        return _read(result, TERMINALS[str(step.source)])
    if primitive == "constant":
        return _repeated(result, "constants", 8 * int(step.source))
    if primitive == "literal":
        return [f"{result} = bitcast {_VECTOR} {_literal(float(step.source))} to {_VECTOR}"]
    if primitive == "neg":
        return [f"{result} = fneg {_VECTOR} {inputs[0]}"]
    if primitive in _INSTRUCTIONS:
        return [f"{result} = {_INSTRUCTIONS[primitive]} {_VECTOR} {', '.join(inputs)}"]
    if primitive in _INTRINSICS:
        return [f"{result} = call {_VECTOR} @{_INTRINSICS[primitive]}({_VECTOR} {inputs[0]})"]
    if primitive in ("mantissa", "exponent"):
        return _frexp_part(result, primitive, inputs[0])
    if primitive in _CALLS:
        return _called(result, primitive, inputs)
    if primitive == "where":
        condition = program[step.inputs[0]]
        if condition.primitive in ("lt", "le", "eq", "ne"):
            # Repeating the comparison lets LLVM select on it without making a 0 or 1 first.
            sides = ", ".join(f"%v{i}" for i in condition.inputs)
            test = f"{_PREDICATES[condition.primitive]} {_VECTOR} {sides}"
        else:
            test = f"une {_VECTOR} {inputs[0]}, zeroinitializer"
        yes, no = inputs[1:]
    else:
        test = f"{_PREDICATES[primitive]} {_VECTOR} {', '.join(inputs)}"
        yes, no = inputs if primitive in ("min", "max") else (_literal(1), _literal(0))
    return [
        f"{result}.test = fcmp {test}",
        f"{result} = select <{LANES} x i1> {result}.test, {_VECTOR} {yes}, {_VECTOR} {no}",
    ]
