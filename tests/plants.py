"""Small plants that make a few products again and again."""

import random

from sim.model.scenario import Breakdown, Job, Machine, Operation, Scenario

MACHINES = [f"M{number}" for number in range(1, 11)]
CLOCK = {"start": "2026-03-02T06:00", "timezone": "UTC", "unit": "hours"}


def stream(count=60, *, gap=4.0, lead=14.0, each=lambda _number, _job: {}, **fields):
    """Five orders in the book and then one about every `gap` hours, for three machines.

    An order takes 3 hours on each, on average. `each` gives the fields to change in one.
    """
    rng, jobs, now = random.Random(1), [], 0.0
    for number in range(count):
        now += rng.expovariate(1 / gap) if number >= 5 else 0
        job = {
            "id": f"order {number}",
            "arrival": now,
            "due": now + lead * rng.uniform(0.5, 1.5),
            "operations": [{"times": {m: rng.uniform(1, 5)}} for m in rng.sample(MACHINES[:3], 3)],
        }
        jobs.append(job | (each(number, job) or {}))
    machines = [{"id": name} for name in MACHINES[:3]]
    return Scenario(**{"name": "works", "machines": machines, "clock": CLOCK} | fields, jobs=jobs)


def with_other_weeks(plant, cut):
    """The same up to a time. Later orders come when they did, but all else about them differs."""
    step = Operation(
        times={"M1": 40}, actual={"M1": 90}, wait=5, uses=plant.jobs[0].operations[0].uses
    )
    other = {"operations": (step,) * 2, "weight": 9.0}
    jobs = [
        job.model_copy(update=other | {"due": job.arrival + 1}) if job.arrival > cut else job
        for job in plant.jobs
    ]
    stop = Breakdown(machine="M2", start=cut + 1, end=cut + 30)
    return plant.model_copy(update={"jobs": tuple(jobs), "breakdowns": (*plant.breakdowns, stop)})


def products(seed, machines=MACHINES, count=5):
    """Routes of four steps, each on one machine."""
    rng = random.Random(seed)
    return [[[name] for name in rng.sample(machines, 4)] for _ in range(count)]


def export(routes, day=0, machines=MACHINES, orders=20, name="works"):
    """One day's orders for some products."""
    rng = random.Random(day)
    jobs = [
        Job(
            id=f"{day}-{number}",
            due=rng.randint(10, 60),
            operations=[
                Operation(times=dict.fromkeys(step, rng.randint(1, 9)))
                for step in routes[(day + number) % len(routes)]
            ],
        )
        for number in range(orders)
    ]
    return Scenario(name=name, machines=[Machine(id=each) for each in machines], jobs=jobs)
