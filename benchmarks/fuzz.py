"""Feed damaged copies of our own files to the text reader, the table reader or the rule parser.

Each must be read, or refused with one of our errors. Anything else is a failure: another exception,
a hang, or a result that changes when it is written out and read again. An input that gets a new
message is kept and damaged further, which leads the search into the readers' rarer branches.

    python -m benchmarks.fuzz tables --seconds 600 --seed 1
"""

import argparse
import ast
import json
import re
import resource
import signal
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from random import Random
from typing import Any, NamedTuple, NoReturn, get_args

from benchmarks import mutations
from plant_tables.drafting import Given, draft
from plant_tables.gathering import File
from plant_tables.loading import mapping_of
from plant_tables.mapping.entries import Mapping, parse_mapping
from plant_tables.options import ReadOptions
from plant_tables.previews import preview
from plant_tables.template import template_files
from sim.errors import DsevolveError
from sim.formats.documents import scenario_json
from sim.reference.interpreter import score
from sim.rules.classical import NAMED_RULES
from sim.rules.language import parse, with_constants

ROOT = Path(__file__).parents[1]
HANG_SECONDS = 20
MEMORY_BYTES = 3 * 2**30
_LARGEST_INPUT = 200_000
_MOST_KEPT = 3_000

_FREE_OPTIONS = {
    "start": ("2026-03-27 06:00", "0001-01-01", "9999-12-31", "03/04/2026"),
    "timezone": ("Europe/Berlin", "Pacific/Apia"),
    "encoding": ("cp1250", "gbk", "utf-16"),
    "instance": ("1", "2", "tiny2", ""),
    "column": (["due="], ["time=due"], ["job=machine"]),
}


class Case(NamedTuple):
    """Files by name, of which the first is read, and the options to read it with."""

    files: dict[str, bytes]
    options: dict[str, Any]


class Target(NamedTuple):
    """A reader's starting inputs, and a function that runs it in a folder and gives its notes."""

    seeds: Callable[[], list[Case]]
    run: Callable[[Case, Path], list[str]]


class Outcome(NamedTuple):
    """What came of one input. `failure` is a traceback, if the reader failed."""

    case: Case
    accepted: bool
    failure: str | None


class Hang(BaseException):
    """A reader took too long. It is no `Exception`, so that no reader can catch it."""


def _own_files(*suffixes: str) -> list[Case]:
    """Our examples and test inputs. `plant.shifts.csv` goes with `plant.csv`."""
    paths = sorted(p for folder in ("examples", "tests/inputs") for p in (ROOT / folder).rglob("*"))
    return [
        Case(
            {
                p.name: p.read_bytes()
                for p in (path, *paths)
                if p == path or p.match(f"{path.stem}.*.csv")
            },
            {},
        )
        for path in paths
        if path.suffix in suffixes and not path.match("*.*.csv")
    ]


def _tables() -> list[Case]:
    cases = _own_files(".csv", ".xlsx", ".xls", ".ods")
    for name in ("plant.csv", "plant.xlsx"):
        files = {path.name: content for path, content in template_files(Path(name)).items()}
        cases += [Case({name: files[name]} | files, {})] * 5  # The template uses every table.
    written = _tables_in_tests()
    parts = next(table for table in written if table.startswith(b"part,step"))
    for table in written:
        is_routing = b"time" in table.lower()
        files = (
            {"plant.csv": table} if is_routing else {"plant.csv": parts, "plant.orders.csv": table}
        )
        cases.append(Case(files, {}))
    return cases


def _tables_in_tests() -> list[bytes]:
    """The tests write a table of each shape on one line, with ` // ` between its rows."""
    paths = sorted((ROOT / "tests" / "plant_tables").glob("test_*.py"))
    nodes = (node for path in paths for node in ast.walk(ast.parse(path.read_bytes())))
    texts = (str(node.value) for node in nodes if isinstance(node, ast.Constant))
    return [text.replace(" // ", "\n").encode() for text in texts if re.match(r"\w.* // ", text)]


def _rules() -> list[Case]:
    replies = (ROOT / "tests" / "evolution" / "model_written.jsonl").read_text("utf-8").splitlines()
    written = re.findall(
        r"```python\n(.*?)```", "".join(json.loads(r)["reply"] for r in replies), re.DOTALL
    )
    return [Case({"rule.txt": text.encode()}, {}) for text in (*NAMED_RULES.values(), *written)]


def _read_shop(case: Case, folder: Path) -> list[str]:
    (name, content), *beside = case.files.items()
    try:
        for other, data in beside:
            (folder / other).write_bytes(data)
        given = Given([File(folder / name, content)], ReadOptions(**case.options), on_disk=True)
        read = draft(given, Mapping())
        preview(read)
        saved = File(Path("saved.json"), scenario_json(read.scenario).encode())
        with _must_succeed():
            assert draft(Given([saved]), Mapping()).scenario.jobs == read.scenario.jobs
            if read.tables and not read.starts_now:
                again = draft(given, parse_mapping(mapping_of(read).to_yaml(), "saved"))
                assert (again.questions, again.scenario) == ([], read.scenario)
    finally:
        for other, _ in beside:
            (folder / other).unlink()
    return [*read.notes, *(question.text for question in read.questions)]


def _read_rule(case: Case, folder: Path) -> list[str]:
    rule = parse(case.files["rule.txt"].decode(errors="surrogateescape"))
    with _must_succeed():
        assert parse(rule.text).id == rule.id
        score(rule, lambda name: float(len(name) - 4))
        with_constants(rule, rule.constants)
    return []


@contextmanager
def _must_succeed() -> Iterator[None]:
    try:
        yield
    except DsevolveError as error:
        raise AssertionError("what was accepted is refused once it is written out") from error


TARGETS = {
    "text": Target(lambda: _own_files(".txt", ".fjs", ".json"), _read_shop),
    "tables": Target(_tables, _read_shop),
    "rules": Target(_rules, _read_rule),
}


def _option_values() -> dict[str, tuple[Any, ...]]:
    """Every option that has a fixed set of values, and some values of the others."""
    fields = ReadOptions.model_fields.items()
    fixed = {
        n: tuple(v for each in get_args(f.annotation) for v in get_args(each)) for n, f in fields
    }
    return {name: values for name, values in fixed.items() if values} | _FREE_OPTIONS


def _mutated(case: Case, texts: dict[str, list[str]], rng: Random) -> Case:
    """One change, to an option or to a file. `texts` has the starting inputs by suffix."""
    if rng.random() < 0.1:
        name, values = rng.choice(list(_option_values().items()))
        return Case(case.files, case.options | {name: rng.choice(values)})
    name, content = rng.choice(list(case.files.items()))
    suffix = Path(name).suffix
    if rng.random() < 0.03:
        content = mutations.mutated_bytes(content, rng)
    elif suffix in (".xlsx", ".xls", ".ods"):
        content = mutations.mutated_workbook(content, rng)
    else:
        by_shape = {".csv": mutations.mutated_table, ".json": mutations.mutated_json}
        change = rng.choice(
            (mutations.mutated_text, *[by_shape.get(suffix, mutations.mutated_text)] * 2)
        )
        content = change(content.decode(errors="replace"), texts[suffix], rng).encode()
    return Case(case.files | {name: content[:_LARGEST_INPUT]}, case.options)


@contextmanager
def _deadline() -> Iterator[None]:
    """Counts processor time, so that a busy machine does not make a hang."""

    def interrupt(*_: object) -> NoReturn:
        raise Hang

    before = signal.signal(signal.SIGPROF, interrupt)
    signal.setitimer(signal.ITIMER_PROF, HANG_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)


def outcomes(target: Target, seed: int, folder: Path) -> Iterator[Outcome]:
    """An endless series of trials, which follows from the seed. `folder` is for scratch files."""
    rng, seeds, kept, seen = Random(seed), target.seeds(), list[Case](), set[str]()
    texts: dict[str, list[str]] = {}
    for name, content in (file for case in seeds for file in case.files.items()):
        texts.setdefault(Path(name).suffix, []).append(content.decode(errors="replace"))
    while True:
        case = rng.choice(kept if kept and rng.random() < 0.4 else seeds)
        for _ in range(rng.choice((1, 1, 1, 2, 2, 4))):
            case = _mutated(case, texts, rng)
        accepted, failure, messages = False, None, []
        try:
            with _deadline():
                messages, accepted = target.run(case, folder), True
        except DsevolveError as error:
            messages = [str(error)]
        except (Exception, Hang):
            failure = traceback.format_exc()
        wordings = {re.sub(r'^\S+|"[^"]*"|\d+', "", message) for message in messages}
        if not wordings <= seen and len(kept) < _MOST_KEPT:
            seen |= wordings
            kept.append(case)
        yield Outcome(case, accepted, failure)


def _save(outcome: Outcome, folder: Path) -> None:
    for name, content in outcome.case.files.items():
        (folder / name).write_bytes(content)
    report = f"options: {outcome.case.options}\n{outcome.failure}"
    (folder / "failure.log").write_text(report, "utf-8", "backslashreplace")
    print(f"failure, saved in {folder}: {report.splitlines()[-1][:200]!a}", flush=True)


def main() -> None:
    """Run one target, and save the first input of each kind that fails."""
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("--seconds", type=float, default=600, help="of processor time")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    began, tried, accepted, places = time.process_time(), 0, 0, set[str]()
    with tempfile.TemporaryDirectory() as scratch:
        for outcome in outcomes(TARGETS[arguments.target], arguments.seed, Path(scratch)):
            tried, accepted = tried + 1, accepted + outcome.accepted
            place = outcome.failure and re.findall(r'File ".*", line \d+', outcome.failure)[-1]
            if place and place not in places:
                places.add(place)
                _save(outcome, Path(tempfile.mkdtemp(prefix="dsevolve-fuzz-")))
            if (spent := time.process_time() - began) >= arguments.seconds:
                break
    print(f"{tried:,} inputs in {spent:.0f} s: {accepted:,} read, {len(places)} kind(s) of failure")
    sys.exit(bool(places))


if __name__ == "__main__":
    main()
