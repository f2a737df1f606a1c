"""A made-up machine shop: three weeks of its history, and the twelve weeks that follow."""

from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from dsevolve import api
from sim.analysis.metrics import dispatch_lists, job_ends
from sim.analysis.stops import ShopStops
from sim.generation.plants import MadeUpPlant, with_orders
from sim.generation.plants.kinds import traits_of
from sim.generation.plants.layout import SETTER, Centre, Part, Step
from sim.generation.plants.week import MINUTES_A_DAY, TWO_SHIFTS
from sim.model.pools import Resource
from sim.model.scenario import Breakdown, Job, Running, Scenario
from sim.model.schedule import Schedule, ScheduledOperation

NAME, SEED = "Machine shop", 0
HISTORY_WEEKS, WEEKS_AHEAD = 3, 12
# The rule that the plant has worked by, and that leaves the order book which every method gets.
HABIT = "EDD"
OVEN_RECIPE = "harden"


def history_and_weeks_ahead() -> tuple[Scenario, Scenario]:
    """The second begins where the first ends, with the orders that are open then."""
    rng, days = np.random.default_rng(SEED), TWO_SHIFTS.days * (HISTORY_WEEKS + WEEKS_AHEAD)
    plant = _described(rng)
    whole = with_orders(plant, rng, name=NAME, days=days)
    # A change of family takes the same time between any two.
    changeovers = [centre.changeover for centre in plant.centres for _ in centre.slowness]
    machines = tuple(
        machine.model_copy(update={"changeover": changeover})
        for machine, changeover in zip(whole.machines, changeovers, strict=True)
    )
    whole, now = whole.model_copy(update={"machines": machines}), 7 * MINUTES_A_DAY * HISTORY_WEEKS
    past = {
        "jobs": tuple(job for job in whole.jobs if job.arrival < now),
        "breakdowns": tuple(each for each in whole.breakdowns if each.start < now),
    }
    history = whole.model_copy(update=past)
    return history, _from(now, whole, api.run(history, HABIT))


def order_book(scenario: Scenario) -> Scenario:
    """Only the orders that are open at its start. No machine breaks."""
    jobs = tuple(job for job in scenario.jobs if not job.arrival)
    return scenario.model_copy(update={"jobs": jobs, "breakdowns": ()})


def _described(rng: np.random.Generator) -> MadeUpPlant:
    facts = yaml.safe_load(Path(__file__).with_name("plant.yaml").read_text("utf-8"))
    traits = traits_of("machining", rng)._replace(
        week=TWO_SHIFTS, first_weekday=0, daily_release=False, **facts["traits"]
    )
    centres = tuple(_centre(name, own) for name, own in facts["centres"].items())
    demand = sum(own["demand"] for own in facts["parts"].values())
    parts = tuple(
        Part(
            name=name,
            steps=tuple(_step(centres, own["lot"], *step) for step in own["steps"]),
            components=(),
            family=own["family"],
            lot=own["lot"],
            popularity=own["demand"] / demand,
        )
        for name, own in facts["parts"].items()
    )
    setters = Resource(id=SETTER, count=facts["setters"], setup_only=True, shifts=TWO_SHIFTS.shifts)
    return MadeUpPlant(traits, centres, parts, (setters,))


def _centre(name: str, facts: dict[str, Any]) -> Centre:
    return Centre(
        name=name,
        slowness=(1.0,) * facts["machines"],
        week=TWO_SHIFTS._replace(hours=facts.get("hours", TWO_SHIFTS.hours)),
        needs=tuple(facts.get("needs", ())),
        changeover=float(facts.get("changeover", 0)),
        batch_capacity=facts.get("pieces_in_a_load"),
        outside=facts.get("outside", False),
    )


def _step(centres: tuple[Centre, ...], lot: int, name: str, setup: float, time: float) -> Step:
    index, centre = next(each for each in enumerate(centres) if each[1].name == name)
    step = Step(index, tuple(range(len(centre.slowness))), time, setup, wait=0.0)
    if centre.batch_capacity:
        return step._replace(recipe=OVEN_RECIPE, room=lot, unbroken=True)
    return step if centre.outside else step._replace(work=lot * time)


def _from(now: float, whole: Scenario, past: Schedule) -> Scenario:
    """The plant with its time 0 at the start of a later week, as a schedule has left it by then."""
    begun = [entry for entry in past.operations if entry.start < now]
    ends = job_ends(whole.jobs, begun)
    latest = {entry.job: entry for entry in sorted(begun, key=lambda entry: entry.index)}
    stops = ShopStops(whole, past.makespan)
    jobs = tuple(
        _job_from(now, job, latest.get(job.id), stops)
        for job, end in zip(whole.jobs, ends, strict=True)
        if not end <= now
    )
    families = {
        machine: line.operation.family
        for machine, lines in dispatch_lists(whole, past).items()
        for line in lines
        if line.entry.start < now
    }
    assert whole.clock
    return Scenario(
        name=whole.name,
        machines=tuple(m.model_copy(update={"family": families.get(m.id)}) for m in whole.machines),
        jobs=jobs,
        breakdowns=tuple(
            Breakdown(
                machine=each.machine,
                start=max(0, each.start - now),
                end=each.end - now,
                expected_end=max(1, each.announced_end - now),
            )
            for each in whole.breakdowns
            if each.end > now
        ),
        clock=whole.clock.model_copy(update={"start": whole.clock.start + timedelta(minutes=now)}),
        resources=whole.resources,
    )


def _job_from(now: float, job: Job, latest: ScheduledOperation | None, stops: ShopStops) -> Job:
    """`latest` is the last of its steps that has begun."""
    assert job.due is not None
    changes: dict[str, object] = {"arrival": max(0.0, job.arrival - now), "due": job.due - now}
    if latest and latest.end > now:
        left = stops.of(latest.machine).open_time(now, latest.end)
        changes |= {"done": latest.index, "running": Running(machine=latest.machine, left=left)}
    elif latest:
        changes |= {"done": latest.index + 1, "running": None}
    return job.model_copy(update=changes)
