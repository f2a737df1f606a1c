"""The stored files of each release, and what it means for a later version to keep them."""

import gzip
import json
import math
import shutil
from dataclasses import dataclass
from pathlib import Path

import dsevolve
from tests.released.observing import answer, outcome


@dataclass(frozen=True)
class Released:
    """A released commit, and the objective that its home was built for."""

    commit: str
    objective: str

    @property
    def folder(self):
        return Path(__file__).parent / self.commit

    def recorded(self, name):
        (path,) = self.folder.glob(f"{name}.json*")
        content = path.read_bytes()
        return json.loads(gzip.decompress(content) if path.suffix == ".gz" else content)

    def scenario(self, name):
        return dsevolve.load(self.folder / "files" / f"{name}.json")

    def unpack(self, name, home):
        shutil.unpack_archive(self.folder / f"{name}.zip", home)
        return home

    def changed_schedules(self, cases):
        """Run recorded cases, and list how their schedules differ from the recorded ones."""
        found = []
        for case in cases:
            # As the changelog says, makespan has to be named for a shop with due dates.
            scenario = self.scenario(case["scenario"])
            settings = {"objective": scenario.objective or "makespan"} | case["settings"]
            schedule = dsevolve.run(scenario, **settings)
            place = f"{case['scenario']} with {case['settings']} "
            found += losses(case["outcome"], outcome(schedule), place)
        return found


FIRST, SECOND = RELEASES = Released("75d2398", "makespan"), Released("8a5bc9d", "tardiness")


def losses(then, now, place=""):
    """Each way in which `now` fails to keep `then`.

    An object may gain keys. A list under the key `rows` may gain items and change its order. Any
    other list keeps its length and order.
    """
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            if key not in now:
                yield f"{place}/{key} is gone"
            elif key == "rows":
                yield from _lost_rows(value, now[key], place)
            else:
                yield from losses(value, now[key], f"{place}/{key}")
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now, strict=True)):
            yield from losses(*pair, f"{place}/{index}")
    elif then != now and not _close(then, now):
        yield f"{place} was {then!r}, and is {now!r}"


def _close(then, now):
    return isinstance(then, float) and isinstance(now, float) and math.isclose(then, now)


def _lost_rows(then, now, place):
    unmatched = list(now)
    for row in then:
        matches = (i for i, each in enumerate(unmatched) if not any(losses(row, each)))
        if (index := next(matches, None)) is None:
            yield f"{place} has lost the row {row!r}"
        else:
            del unmatched[index]


def changed_answers(http, exchanges):
    """Send recorded requests in turn, and list how the answers fall short of the recorded ones."""
    found = []
    for exchange in exchanges:
        request = exchange["request"]
        place = f"{request['method']} {request['url']} "
        found += losses(exchange["answer"], answer(http, request), place)
    return found
