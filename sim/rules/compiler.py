"""Rules to machine code, through llvmlite.

A compiled rule is `score(count, candidates, jobs, machines, shop, constants)`: a loop that writes
each candidate's `score`. No fast-math flag is set, so it rounds exactly as Python does.
"""

import struct
import threading
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import llvmlite.binding as llvm
import numpy as np
from numpy.typing import NDArray

from sim.machine_code import target_machine
from sim.rules.language import Rule
from sim.rules.program import Program, Step
from sim.rules.records import CANDIDATE, JOB_STATE, MACHINE_STATE, RECORDS
from sim.rules.terminals import TERMINALS, terminal_bits

CACHED_PROGRAMS = 4096

_INSTRUCTIONS = {"add": "fadd", "sub": "fsub", "mul": "fmul", "div": "fdiv"}
_PREDICATES = {"lt": "olt", "le": "ole", "eq": "oeq", "ne": "une", "min": "olt", "max": "ogt"}
_CALLS = {
    "abs": "llvm.fabs.f64",
    "sqrt": "llvm.sqrt.f64",
    "floor": "llvm.floor.f64",
    **{name: name for name in ("log", "log1p", "exp", "tanh", "pow")},
}
_DECLARATIONS = "\n".join(
    f"declare double @{symbol}(double{', double' * (name == 'pow')})"
    for name, symbol in _CALLS.items()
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
    """LLVM text for one program. Steps that are the same for every candidate precede the loop."""
    before: list[str] = []
    inside: list[str] = []
    varies: list[bool] = []
    for position, step in enumerate(program):
        if step.primitive == "terminal":
            varies.append(TERMINALS[str(step.source)].level != "shop")
        else:
            varies.append(any(varies[i] for i in step.inputs))
        (inside if varies[-1] else before).extend(_instructions(f"%v{position}", step, program))
    lines = [
        f"define void @{name}(i64 %count, ptr %pairs, ptr %jobs, ptr %machines, ptr %shop,"
        " ptr %constants) nounwind {",
        "entry:",
        *before,
        "br label %loop",
        "loop:",
        "%left = phi i64 [%count, %entry], [%fewer, %loop]",
        "%pair = phi ptr [%pairs, %entry], [%following, %loop]",
        *_follow("job", JOB_STATE),
        *_follow("machine", MACHINE_STATE),
        *inside,
        f"%score = getelementptr i8, ptr %pair, i64 {_offset(CANDIDATE, 'score')}",
        f"store double %v{len(program) - 1}, ptr %score",
        f"%following = getelementptr i8, ptr %pair, i64 {CANDIDATE.itemsize}",
        "%fewer = sub i64 %left, 1",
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


def _follow(level: str, record: np.dtype[Any]) -> list[str]:
    """Point `%job` or `%machine` at the record that the candidate indexes."""
    return [
        *_load(f"%{level}.index", "i64", "pair", _offset(CANDIDATE, level)),
        f"%{level} = getelementptr [{record.itemsize} x i8], ptr %{level}s, i64 %{level}.index",
    ]


def _instructions(result: str, step: Step, program: Program) -> list[str]:
    primitive = step.primitive
    inputs = [f"%v{i}" for i in step.inputs]
    if primitive == "terminal":
        terminal = TERMINALS[str(step.source)]
        offset = _offset(RECORDS[terminal.level], terminal.name)
        return _load(result, "double", terminal.level, offset)
    if primitive == "constant":
        return _load(result, "double", "constants", 8 * int(step.source))
    if primitive == "literal":
        (bits,) = struct.unpack("q", struct.pack("d", step.source))
        return [f"{result} = bitcast i64 {bits} to double"]
    if primitive == "neg":
        return [f"{result} = fneg double {inputs[0]}"]
    if primitive in _INSTRUCTIONS:
        return [f"{result} = {_INSTRUCTIONS[primitive]} double {', '.join(inputs)}"]
    if primitive in _CALLS:
        arguments = ", ".join(f"double {value}" for value in inputs)
        return [f"{result} = call double @{_CALLS[primitive]}({arguments})"]
    if primitive == "where":
        condition = program[step.inputs[0]]
        if condition.primitive in ("lt", "le", "eq", "ne"):
            # Repeating the comparison lets LLVM select on it without making a 0 or 1 first.
            sides = ", ".join(f"%v{i}" for i in condition.inputs)
            test = f"{_PREDICATES[condition.primitive]} double {sides}"
        else:
            test = f"une double {inputs[0]}, 0.0"
        yes, no = inputs[1:]
    else:
        test = f"{_PREDICATES[primitive]} double {', '.join(inputs)}"
        yes, no = inputs if primitive in ("min", "max") else ("1.0", "0.0")
    return [
        f"{result}.test = fcmp {test}",
        f"{result} = select i1 {result}.test, double {yes}, double {no}",
    ]
