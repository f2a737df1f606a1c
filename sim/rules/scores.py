"""Running a compiled rule on given values, outside any shop."""

import ctypes
from collections.abc import Mapping

import numpy as np

from sim.native.records import Floats
from sim.rules.compiler import CompiledRule
from sim.rules.records import LANES, RECORDS
from sim.rules.terminals import TERMINALS

_SCORER = ctypes.CFUNCTYPE(None, ctypes.c_int64, *[ctypes.c_void_p] * 5)


def scores_of(compiled: CompiledRule, values: Mapping[str, Floats]) -> Floats:
    """(candidates,) scores, from each terminal's (candidates,) values.

    A terminal of the whole shop has its first value for every candidate.
    """
    count = len(next(iter(values.values())))
    records = {level: np.zeros(count + LANES, kind) for level, kind in RECORDS.items()}
    records["pair"]["job"] = records["pair"]["machine"] = np.arange(count + LANES)
    for name in compiled.rule.terminals:
        records[TERMINALS[name].level][name][:count] = values[name]
    arrays = [records[level] for level in ("pair", "job", "machine", "shop")]
    addresses = [array.ctypes.data for array in (*arrays, compiled.constants)]
    _SCORER(compiled.code.address)(count, *addresses)
    scores: Floats = records["pair"]["score"][:count].copy()
    return scores
