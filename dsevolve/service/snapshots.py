"""A floor as bytes. They hold the kernel's arrays, so only the code that wrote them reads them."""

import io
import json
import zipfile
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from dsevolve.service.advice import switch_to
from dsevolve.service.events import Decision
from dsevolve.service.floor import Floor, Listed, unmoved
from sim.kernel.arrays import EVENT, TURN, State
from sim.kernel.packing import without_jobs
from sim.scenario import Scenario
from tasks.versions import source_digest

_OF_JOBS = ("jobs", "operations", "kinds", "pairs", "batch_of")


@cache
def _version() -> str:
    return source_digest(
        "sim/kernel/**/*.py", "sim/rules/*.py", "sim/calendars.py", "dsevolve/service/*.py"
    )


def encode(floor: Floor) -> bytes:
    """An `.npz` archive."""
    packed, switch = floor.simulation.packed, floor.switch
    facts = {
        "version": _version(),
        "families": list(packed.families),
        "batches": list(packed.batches),
        "switch": switch and (switch.serial, switch.decision.model_dump()),
        **{
            name: getattr(floor, name)
            for name in ("jobs", "next_rank", "occasion", "decided", "down_since", "repairs")
        },
    }
    arrays: dict[str, Any] = {
        "facts": np.frombuffer(json.dumps(facts).encode(), np.uint8),
        "planned": packed.planned,
        "visitors": packed.visitors,
        "pending": floor.pending,
        "course": floor.simulation.course,
        **{f"shop_{name}": getattr(packed.shop, name) for name in _OF_JOBS},
        **{f"state_{name}": array for name, array in floor.simulation.state._asdict().items()},
    }
    buffer = io.BytesIO()
    np.savez(buffer, **{name: array.view(np.uint8) for name, array in arrays.items()})
    return buffer.getvalue()


def decode(content: bytes, opening: Scenario) -> Floor | None:
    """The floor, or None if the bytes are damaged or were written by other code."""
    try:
        with np.load(io.BytesIO(content), allow_pickle=False) as archive:
            raw = dict(archive)
        facts = json.loads(raw["facts"].tobytes())
    except (ValueError, OSError, EOFError, KeyError, zipfile.BadZipFile):
        return None
    if facts.pop("version") != _version():
        return None
    empty = without_jobs(opening)
    shop = empty.shop._replace(
        **{name: raw[f"shop_{name}"].view(getattr(empty.shop, name).dtype) for name in _OF_JOBS}
    )
    state = State(*(raw[f"state_{n}"].view(a.dtype) for n, a in empty.blank()._asdict().items()))
    pairs, planned = shop.pairs[["machine", "pt"]].tolist(), raw["planned"].view(np.float64)
    spans = shop.kinds[["first_pair", "end_pair"]].tolist()
    packed = replace(
        empty,
        shop=shop,
        planned=planned,
        actual=planned,
        visitors=raw["visitors"].view(np.int64),
        families={name: number for number, name in enumerate(facts.pop("families"))},
        kinds={tuple(pairs[first:end]): number for number, (first, end) in enumerate(spans)},
        batches={tuple(key): number for number, key in enumerate(facts.pop("batches"))},
    )
    jobs, switch = [Listed(*job) for job in facts.pop("jobs")], facts.pop("switch")
    return Floor(
        replace(
            unmoved(packed, state, raw["pending"].view(EVENT)), course=raw["course"].view(TURN)
        ),
        jobs,
        {job.id: index for index, job in enumerate(jobs)},
        switch=switch and switch_to(switch[0], Decision(**switch[1])),
        **facts,
    )
