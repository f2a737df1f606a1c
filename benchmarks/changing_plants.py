"""The selector beside its own best rule, on plants whose load, mix and breakdowns change.

Each plant gets a `quick` build on thirteen weeks. Its selector is then trained again on more
labels, of one future and of several, and each is played on the year that follows.
"""

import argparse
import os
from pathlib import Path

import numpy as np

from benchmarks.learning import JUDGED, WEEK, between, busy_plant, periods
from dsevolve.cli.operating import prepare_to_run_a_flow
from dsevolve.cli.output import print_table
from rules_store import releases
from rules_store.home import Home
from rules_store.releases import Release
from selector.evaluation.evidence import percent_below
from selector.evaluation.tallies import tally
from selector.policy import Policy, SelectorPolicy, with_fallback
from selector.samples import label_by_futures
from selector.settings import TrainingSettings
from selector.training import train
from sim.formats.documents import scenario_json
from sim.generation.plants import PlantSplit
from sim.model.links import linked_groups
from sim.model.objective import ON_TIME
from sim.model.scenario import Breakdown, Scenario
from sim.twin import Drawn
from tasks.scenarios import keep_shops, twins_in

HISTORY, SPELL = 13 * WEEK, 3 * WEEK
# In each spell, orders come at between these shares of the rate that the plant was sized for, and
# each part's own rate strays by so much besides. They are thinned out of `MOST` times that rate.
LEAST_LOAD, MOST_LOAD, MIX_SPREAD, MOST = 0.65, 1.15, 0.4, 2.0
# In one spell of three, each machine is down for this share of the time.
TROUBLED, DOWNTIME, MEAN_REPAIR = 1 / 3, 0.04, 400.0


def changing_plant(split: PlantSplit, index: int, until: float) -> Scenario:
    """A plant whose load, mix and breakdowns are drawn anew every three weeks."""
    stream, rng = busy_plant(split, index, until, demand=MOST), np.random.default_rng(index)
    parts = {name: n for n, name in enumerate(sorted({j.details["Part"] for j in stream.jobs}))}
    spells = 1 + int(max(job.arrival for job in stream.jobs) // SPELL)
    mixes = rng.lognormal(-(MIX_SPREAD**2) / 2, MIX_SPREAD, (spells, len(parts)))
    chances = rng.uniform(LEAST_LOAD, MOST_LOAD, (spells, 1)) * mixes / MOST
    orders = ([stream.jobs[n] for n in group] for group in linked_groups(stream.jobs))
    jobs = tuple(
        job
        for order in orders
        if rng.random() < chances[int(order[0].arrival // SPELL), parts[order[0].details["Part"]]]
        for job in order
    )
    stops = [
        Breakdown(machine=machine.id, start=start, end=start + rng.exponential(MEAN_REPAIR))
        for spell in np.flatnonzero(rng.random(spells) < TROUBLED)
        for machine in stream.machines
        for start in SPELL * (spell + rng.random(rng.poisson(DOWNTIME * SPELL / MEAN_REPAIR)))
        if not machine.outside
    ]
    return stream.model_copy(update={"jobs": jobs, "breakdowns": (*stream.breakdowns, *stops)})


def built_on(history: Scenario) -> Release:
    """The candidate, whether or not it passes the gate."""
    from flows.build import build

    home = Home.from_environment()
    home.write("history/plant.json", scenario_json(history).encode())
    verdict = build(objective=ON_TIME.name, skeletons=str(home.root / "history"))
    assert verdict
    return releases.find(home, verdict.candidate)


def trained_again(release: Release, states: int, futures: int) -> Policy:
    """Its library, with a selector from other labels. A quarter of them are for validation."""
    (twin,) = twins_in(keep_shops(release.read(releases.SKELETONS_FILE)))
    rules = [each.rule for each in release.library.named(release.library.ids)]
    rng = np.random.default_rng(futures)
    runs = (twin.draw(rng, name=str(number)) for number in range(states))
    samples = [s for run in runs for s in label_by_futures(run, rules, rng, ON_TIME, futures)]
    few = len(samples) // 4
    weights = train(samples[few:], samples[:few], TrainingSettings(), seed=0).weights
    return SelectorPolicy(release.library, weights, ON_TIME)


def main() -> None:
    """Print how far below the best single rule's cost each selector's lies."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for the homes")
    parser.add_argument("--plants", type=int, nargs="+", default=list(range(4)))
    parser.add_argument("--periods", type=int, default=12, help="of twelve weeks")
    parser.add_argument("--split", choices=("validation", "test"), default="test")
    parser.add_argument("--labels", type=int, default=480, help="states times futures")
    parser.add_argument("--futures", type=int, nargs="+", default=[1, 4])
    arguments = parser.parse_args()
    os.environ["DSEVOLVE_HOME"] = str(folder := arguments.folder.absolute())
    prepare_to_run_a_flow()
    costs: dict[str, list[list[float]]] = {}
    for index in arguments.plants:
        os.environ["DSEVOLVE_HOME"] = str(folder / f"changing-{index}")
        stream = changing_plant(arguments.split, index, HISTORY + arguments.periods * JUDGED)
        release = built_on(between(stream, 0, HISTORY))
        texts, best = release.library.texts, release.manifest.best_rule
        policies: dict[str, Policy] = {
            "best rule": with_fallback(best, texts[best]),
            "as built": SelectorPolicy(release.library, release.weights, ON_TIME),
        }
        for futures in arguments.futures:
            states = arguments.labels // futures
            policies[f"{states} states, {futures} future(s)"] = trained_again(
                release, states, futures
            )
        runs = [Drawn(stream.name, run) for _, run in periods(stream, arguments.periods, HISTORY)]
        for name, policy in policies.items():
            costs.setdefault(name, []).append([tally(run, policy, ON_TIME).cost for run in runs])
    single = np.array(costs.pop("best rule"))
    scales, rows = single.mean(axis=1, keepdims=True), []
    for name, own in costs.items():
        gain, low, high = percent_below((own / scales).ravel(), (single / scales).ravel())
        each = " ".join(f"{100 * (1 - mean):.1f}" for mean in (own / scales).mean(axis=1))
        rows.append((name, f"{gain:.1f}% ({low:.1f} to {high:.1f})", each))
    print_table(("selector", "below its best rule", "plant by plant"), rows, right=(1,))


if __name__ == "__main__":
    main()
