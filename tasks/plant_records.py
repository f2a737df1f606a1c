"""The records that plants' twins are drawn from: those of files, live shops and releases."""

from collections.abc import Sequence

from rules_store import job_changes, plants, releases
from rules_store.floor_record import finished_work
from rules_store.history import changes_of, history
from rules_store.home import Home, Stored
from rules_store.journal import Journal, ShopRow
from rules_store.plants import Plant
from rules_store.releases import Release
from rules_store.shipments import shipments
from selector.policy import SelectorPolicy
from sim.kernel import Simulation
from sim.model.objective import OBJECTIVES, Objective
from sim.model.scenario import Job, Scenario
from sim.twin import PlantRecord, is_plant
from tasks.scenarios import SOURCE, Twins, store_twins


def enrolled(home: Home, shops: Sequence[Scenario]) -> Plant | None:
    """The plant that some files are of. None if they are of several."""
    if not all(plants.same_plant(shops[0], other) for other in shops[1:]):
        return None
    return [plants.enrol(home, shop) for shop in shops][-1]


def are_plants(shops: Sequence[Scenario], objective: Objective) -> bool:
    """Whether each is a plant that has all that the objective needs."""
    return all(is_plant(shop) and shop.suits(objective) for shop in shops)


def stored_twins(records: Sequence[PlantRecord], in_use: Release) -> Stored:
    """The source of twins whose states are those that a release's rule leads to.

    That is its best single rule, unless its selector is sure of another for the plant.
    """
    policy = SelectorPolicy(in_use.library, in_use.weights, in_use.objective)
    first, record = in_use.library.named([in_use.manifest.best_rule])[0], records[-1]
    opened = min(job.arrival for job in record.scenario.jobs)
    run = Simulation.begin(record.until(opened))
    while run.now < opened:
        run.advance(first.rule)
    if policy.is_sure(forecast := run.forecast()):
        first = next(policy.rank(forecast, "order"))
    return store_twins(records, in_use.library.texts[first.name])


def records_in(release: Release) -> list[PlantRecord]:
    """Those of the plants that a release for a sum over jobs was made for, if it was for any.

    One that was trained on scenarios grown from a plant's files has those files. With varied shops
    among them, it is for that plant only if it names it.
    """
    source = SOURCE.validate_json(release.read(releases.SKELETONS_FILE))
    if isinstance(source, Twins):
        return source.records
    shops = source if isinstance(source, list) else source.shops
    if are_plants(shops, release.objective) and (release.plant or shops is source):
        return [PlantRecord.of(shop) for shop in shops]
    return []


def live_record(journal: Journal, shop: ShopRow) -> PlantRecord | None:
    """None while the shop has had no work that its objective could cost."""
    past = history(journal, shop)
    if not (past.operation_count and past.suits(OBJECTIVES[shop.objective])):
        return None
    (finished, now), changes = finished_work(journal, shop), changes_of(journal, shop.number)
    ordered = {row.id: row.body for row in journal.jobs(shop.number) if row.id in changes}
    jobs = tuple(
        _as_routed(job, Job.model_validate_json(ordered[job.id]), changes[job.id])
        if job.id in ordered
        else job
        for job in past.jobs
    )
    ends = {each.job: each.end for each in shipments(past.jobs, finished, changes)}
    return PlantRecord.of(past.model_copy(update={"jobs": jobs}), ends, now, finished)


def _as_routed(job: Job, ordered: Job, changes: job_changes.Changes) -> Job:
    """With each step whole and on all its machines, as a new order like it would have.

    A history has a pinned step on one machine, and only the rest of one that an export found under
    way. With an export each morning, that would leave out much of a plant's load.
    """
    cut_short = changes.get("under_way", {})
    operations = tuple(
        whole.model_copy(update={"actual": {} if str(index) in cut_short else step.actual})
        if whole.times != step.times
        else step
        for index, (step, whole) in enumerate(
            zip(job.operations, job_changes.amended(ordered, changes).operations, strict=True)
        )
    )
    return job.model_copy(update={"operations": operations})
