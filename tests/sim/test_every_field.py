"""No step that derives one scenario from another may lose a field.

When a model gains a field, the first test fails until `FULL` sets it. The others then fail until
each step either keeps it or lists it among what the step is meant to change.
"""

from collections import defaultdict
from typing import get_args

import numpy as np
import pytest
from pydantic import BaseModel

from dsevolve.service.registry import holding
from dsevolve.service.settings import Settings
from rules_store.history import history
from rules_store.home import Home
from sim.generation.conditions import Conditions, under_conditions
from sim.generation.episodes import episodes
from sim.generation.generator import Skeleton, generate, static
from sim.model.scenario import Scenario
from tests.releases import small_release

OPERATION = {"times": {"A": 10}, "actual": {"A": 12}, "family": "red", "step": "turn", "setup": 5}
OPERATION |= {"wait": 2, "needs": ["fitter"]}
# What every job has alike, so that a copy can be checked whichever job it was made from.
JOB = {"operations": [OPERATION] * 3, "weight": 3, "details": {"Customer": "Acme"}}
FULL = Scenario.model_validate(
    {
        "format": "dsevolve.scenario/1",
        "name": "full",
        "objective": "tardiness",
        "orders_per_week": 40,
        "patience": 600,
        "clock": {"start": "2026-03-02T06:00", "timezone": "Europe/Berlin", "unit": "seconds"},
        "holidays": ["2026-04-03"],
        "machines": [
            {
                "id": "A",
                "closed": [[900, 910]],
                "overtime": [[905, 908]],
                "family": "blue",
                "changeover": 2,
                "shifts": [{"days": "Mon-Fri", "start": "06:00", "end": "22:00"}],
                "needs": ["fitter"],
            }
        ],
        "resources": [
            {
                "id": "fitter",
                "count": 2,
                "setup_only": True,
                "closed": [[900, 910]],
                "overtime": [[905, 908]],
                "shifts": [{"days": "Mon-Fri", "start": "06:00", "end": "22:00"}],
            }
        ],
        "jobs": [
            JOB
            | {"id": "begun", "due": 50, "done": 1, "ordered": -70}
            | {"running": {"machine": "A", "left": 4, "actual": 5}},
            JOB
            | {"id": "later", "arrival": 100, "not_before": 110, "due": 150, "cancelled": 400}
            | {"after": ["begun"]},
        ],
        "breakdowns": [{"machine": "A", "start": 0, "end": 130, "expected_end": 120}],
    }
)
CALENDARS = {"Machine.closed", "Machine.overtime", "Resource.closed", "Resource.overtime"}
ONLY_ONE_VALUE = {"Scenario.format"}

# What has happened or will happen, which a skeleton leaves out.
EVENTS = {
    *("Job.arrival", "Job.not_before", "Job.cancelled", "Job.done", "Job.running"),
    "Job.ordered",
    *("Operation.actual", "Running", "Breakdown"),
}
SKELETON_CHANGES = EVENTS | {"Job.due", "Scenario.breakdowns"}


def fields_of(annotation):
    """Every "Model.field" that can be reached from a type."""
    if not (isinstance(annotation, type) and issubclass(annotation, BaseModel)):
        return {name for part in get_args(annotation) for name in fields_of(part)}
    return {
        found
        for name, field in annotation.model_fields.items()
        for found in (f"{annotation.__name__}.{name}", *fields_of(field.annotation))
    }


def values_in(model, found=None):
    """The values of each "Model.field", other than its default. Nested models count as "set"."""
    found = defaultdict(set) if found is None else found
    for name, field in type(model).model_fields.items():
        value = getattr(model, name)
        parts = value if isinstance(value, tuple) else (value,)
        nested = [part for part in parts if isinstance(part, BaseModel)]
        for part in nested:
            values_in(part, found)
        if value != field.get_default(call_default_factory=True):
            found[f"{type(model).__name__}.{name}"].add("set" if nested else repr(value))
    return found


def assert_changes_only(expected, after, before=FULL):
    """A model's name in `expected` stands for all its fields."""
    old, new = values_in(before), values_in(after)
    changed = {name for name in fields_of(Scenario) if old[name] != new[name]}
    assert {name for name in changed if not {name, name.split(".")[0]} & expected} == set()


def test_the_full_scenario_sets_every_field_of_every_model():
    assert {"Running.left", "Shift.days", "Clock.unit"} <= fields_of(Scenario)
    assert fields_of(Scenario) - values_in(FULL).keys() == ONLY_ONE_VALUE


def test_a_skeleton_drops_only_what_has_happened_or_will_happen():
    skeleton = Skeleton(FULL).scenario
    assert_changes_only(SKELETON_CHANGES, skeleton)
    assert not {name for name in values_in(skeleton) if {name, name.split(".")[0]} & EVENTS}
    assert [job.due for job in skeleton.jobs] == [50, 50]


@pytest.mark.parametrize("make", [generate, static])
def test_a_generated_job_keeps_its_templates_fields_and_its_time_until_due(make):
    made = make(Skeleton(FULL), np.random.default_rng(0), name="new")
    assert_changes_only(SKELETON_CHANGES | {"Scenario.name", "Job.id", "Job.after"}, made)
    assert [job.after for job in made.jobs[1::2]] == [(job.id,) for job in made.jobs[::2]]
    assert [job.due - job.arrival for job in made.jobs] == pytest.approx([50] * len(made.jobs))
    assert Scenario.model_validate_json(made.model_dump_json()) == made


def test_a_plant_changes_only_times_families_changeovers_and_shifts():
    plant = under_conditions(
        FULL, Conditions(families=2, changeover=1, shifts=True), np.random.default_rng(0)
    )
    times = {"Operation.times", "Operation.setup", "Operation.wait", "Clock"}
    times |= CALENDARS
    traits = {"Operation.family", "Machine.changeover", "Shift"}
    assert_changes_only(SKELETON_CHANGES | times | traits, plant)
    # An operation of 10 with a setup of 5 becomes one of 45 minutes in all.
    assert [job.due for job in plant.jobs] == [150, 150]
    assert (plant.jobs[0].operations[0].wait, plant.resources[0].closed) == (6, ((2700, 2730),))
    assert {(o.setup, o.times["A"]) for job in plant.jobs for o in job.operations} == {(15, 30)}


def test_an_episode_from_time_zero_changes_only_the_name():
    (episode,) = episodes(FULL)
    assert_changes_only({"Scenario.name"}, episode)


def test_a_later_episode_shifts_every_time_alike():
    late = FULL.model_copy(update={"jobs": FULL.jobs[1:]})
    (episode,) = episodes(late)
    times = {"Job.arrival", "Job.not_before", "Job.due", "Job.cancelled"} | CALENDARS
    times |= {"Breakdown.end", "Breakdown.expected_end", "Clock.start"}
    assert_changes_only(times | {"Scenario.name", "Job.after"}, episode, late)
    assert episode.resources[0].closed == ((800, 810),)
    (job,), (stop,) = episode.jobs, episode.breakdowns
    assert (job.arrival, job.not_before, job.due, job.cancelled) == (0, 10, 50, 300)
    assert (stop.end, stop.expected_end, episode.machines[0].closed) == (30, 20, ((800, 810),))


@pytest.mark.parametrize(("clock", "due"), [({"start": "2026-03-02T06:00"}, -60), (None, 0)])
def test_a_job_that_arrives_overdue_has_a_negative_due_date_only_with_a_clock(clock, due):
    job = JOB | {"id": "overdue", "arrival": 100, "due": 40}
    scenario = Scenario(
        machines=[{"id": "A"}], jobs=[job], clock=clock, resources=[{"id": "fitter"}]
    )
    for derived in (*episodes(scenario), Skeleton(scenario).scenario):
        assert Scenario.model_validate_json(derived.model_dump_json()).jobs[0].due == due


@pytest.mark.parametrize("ordered", [False, True])
def test_a_live_history_lacks_only_the_future_that_was_never_reported(home, ordered):
    small_release(home, "pt")
    opening = FULL.model_copy(update={"jobs": FULL.jobs[:1]}) if ordered else FULL
    with holding(Home(home), most_shops=1, most_jobs=9) as registry:
        registry.put("full", opening, None, Settings(), [])
        if ordered:
            jobs = [FULL.jobs[1].model_dump()]
            registry["full"].handle({"id": "1", "time": 100, "type": "order", "jobs": jobs})
        recorded = history(registry.context.journal, registry.row("full"))
    future = {"Operation.actual", "Running.actual", "Job.cancelled", "Breakdown.end"}
    assert_changes_only(future, recorded)
