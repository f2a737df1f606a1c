"""The stages that only a build on a plant's twin has, and its gate."""

import logging

from prefect import unmapped

from flows.progress import gather, working
from flows.reports import Report, answer, table, text
from rules_store.home import Stored
from selector.evaluation.evidence import Evidence
from selector.evaluation.tallies import evidence_on
from sim.model.objective import Objective
from sim.twin import Likeness, Twin
from tasks import twins
from tasks.evolving import Population
from tasks.learning import Contender
from tasks.plant_settings import PlantSettings
from tasks.scenarios import Shard, fullest_twin, real_shards, trial_shards
from tasks.search_spec import SearchSpec
from tasks.work import Part

# Runs are fitted on from here, far beyond those that fitness and labels are of.
_FIRST_FITTED = 2_000_000

log = logging.getLogger(__name__)


def show_twin(source: Stored) -> list[Likeness]:
    """Set the twin beside the real history, as an artifact too."""
    measures: list[Likeness] = twins.compare_with_history(source)
    report = twin_report(fullest_twin(source), measures)
    log.info("The twin: %s", _likeness(measures))
    report.publish("twin")
    return measures


def _likeness(measures: list[Likeness]) -> str:
    known = [each for each in measures if each.real is not None]
    if not known:
        return "There is only an order book, so the twin's orders and its floor are estimates."
    apart = [m.measure.split(",")[0] for m in known if not m.low <= (m.real or 0) <= m.high]
    if not apart:
        return "The real history lies within the twin's range on every measure."
    return f"The real history lies outside the twin's range on: {'; '.join(apart).lower()}."


def twin_report(twin: Twin, measures: list[Likeness]) -> Report:
    """The twin beside the real history."""
    rows = [each.row("") for each in measures]
    real = (
        "The real figures are those of the real orders, replayed under that rule."
        if twin.record.ends is None
        else "The real figures are those that the floor reported, so they differ where it did not "
        "follow the plan or lost time that was not reported."
    )
    blocks = [
        answer(_likeness(measures)),
        table(("Measure", "Real", "The twin", "Nine in ten of its runs"), rows),
        "The twin's runs cover the same time as the history, under the rule in use. "
        + real * (measures[0].real is not None),
    ]
    return Report(text(f"The twin of {twin.name}, beside its real history"), blocks)


def fit(
    spec: SearchSpec, population: Population, settings: PlantSettings, last: str | None
) -> Population:
    """Fit the best rule to the twin, and then copies of that to its calmest and hardest runs.

    Args:
        last: the id of the rule that the last fit ended with, if this goes on from one.
    """
    runs = Shard(
        source=spec.skeletons,
        seed=spec.seed,
        split="train",
        first=_FIRST_FITTED,
        end=_FIRST_FITTED + settings.fitting_runs,
        objective=spec.objective_name,
    )
    with working("Fitting"):
        parent, best = twins.best_so_far(spec, population, last)
        fitted = twins.fit_rule(
            runs, best, settings.fitting_steps, spec.terminals(), "all", settings.goes_on
        )
    parts: list[Part] = ["calm", "hard"] if settings.specialist_steps else []
    fitting = [
        twins.fit_rule.submit(runs, fitted, settings.specialist_steps, (), part, True)
        for part in parts
    ]
    specialists = gather(fitting, parts, "Specialising", "rules") if parts else []
    admitted: Population = twins.admit_fitted(spec, population, parent, [fitted, *specialists])
    return admitted


def gate(
    source: Stored, pair: list[Contender], settings: PlantSettings, seed: int, aim: Objective
) -> Evidence:
    """Play a candidate and the current release on fresh runs of the twin, and on real weeks."""
    drawn = trial_shards(source, settings.trials, seed=seed, objective=aim)
    shards = drawn + real_shards(source, settings.replays, aim)
    played = gather(twins.tally_shard.map(shards, unmapped(pair)), shards, "Comparing")
    runs, replays = (
        [run for shard in some for run in shard]
        for some in (played[: len(drawn)], played[len(drawn) :])
    )
    return evidence_on(fullest_twin(source), runs, replays)
