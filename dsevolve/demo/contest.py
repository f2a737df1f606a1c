"""The release in use, the shipped release and three textbook rules, on the same orders."""

from typing import NamedTuple

from dsevolve import api
from rules_store import current, releases
from rules_store.home import Home
from selector.deciding import Decider
from selector.evaluation.comparison import SELECTOR, SHIPPED_RELEASE
from selector.playing import play
from sim.analysis.metrics import lateness
from sim.generation.plants.week import MINUTES_A_DAY
from sim.model.objective import Objective
from sim.model.scenario import Scenario
from sim.model.schedule import Schedule

TEXTBOOK_RULES = {
    "FIFO": "first come, first served",
    "EDD": "earliest due date first",
    "WATC": "weighted apparent tardiness cost",
}


class Figure(NamedTuple):
    """A number, and how it is shown."""

    value: float
    text: str


class Outcome(NamedTuple):
    """How one method fared. Its `figures` are by their headers, and lower is better in each."""

    method: str
    about: str
    schedule: Schedule
    figures: dict[str, Figure]


def contest(scenario: Scenario, aim: Objective) -> list[Outcome]:
    """Each method's outcome. The first is that of the default decisions."""
    in_use = current.release(aim, current.rules_for(scenario, aim).plant)
    about = "with the shipped release" if in_use.is_shipped else "with the release that it built"
    ours: Schedule = api.run(scenario, objective=aim.name)
    played = [(SELECTOR, about, ours)]
    if not in_use.is_shipped:
        shipped = releases.find(Home.from_environment(), "shipped", aim)
        parts = shipped.library, shipped.weights, shipped.manifest.best_rule, aim
        schedule = play(scenario, Decider.of_release(*parts))
        played.append((SHIPPED_RELEASE, "dsevolve before the build", schedule))
    played += [
        (rule, about, api.run(scenario, rule, objective=aim.name))
        for rule, about in TEXTBOOK_RULES.items()
    ]
    return [Outcome(*each, _figures(scenario, each[-1], aim)) for each in played]


def _figures(scenario: Scenario, schedule: Schedule, aim: Objective) -> dict[str, Figure]:
    """The objective's cost comes first if it has nothing to do with due dates."""
    assert schedule.cost is not None
    late = lateness(scenario.jobs, schedule.operations).values()
    of_lateness = {
        "late orders": Figure(len(late), f"{len(late):,}"),
        "total lateness": _in_days(sum(late)),
        "worst lateness": _in_days(max(late, default=0.0)),
    }
    plain = Figure(schedule.cost, f"{schedule.cost:,.1f}")
    cost = {aim.title: _in_days(schedule.cost) if aim.is_time else plain}
    return of_lateness | cost if aim.reads_due_dates else cost | of_lateness


def _in_days(minutes: float) -> Figure:
    return Figure(minutes, f"{minutes / MINUTES_A_DAY:,.1f} days")
