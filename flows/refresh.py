"""The nightly refresh: go on from the current release, and replace it only with a better one."""

import logging
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

from prefect import flow
from prefect.runtime import flow_run
from pydantic import Field

from evolution.llm.batch import AnswersNeeded
from evolution.llm.trial import calls_in_generations, calls_in_search
from evolution.settings import Variant
from flows import stages, twin_stages
from flows.artifacts import comparison
from flows.making import Making
from flows.parameters import ModelChoices, PathText, Seed, Text
from flows.progress import working
from flows.supervision import skip_if_superseded, stop_if_asked, supervised, unless_cancelled
from flows.verdicts import Verdict, announce
from rules_store import promotions, refreshes, releases
from rules_store.home import Home
from rules_store.in_use import objectives_in_use, plants_in_use
from rules_store.pruning import prune
from rules_store.releases import Release
from selector.evaluation.evidence import Evidence
from sim.errors import StoreError, printable
from sim.generation.splits import HELD_OUT
from sim.model.objective import OBJECTIVES, Objective, ObjectiveName
from tasks import releasing
from tasks.evolving import fit_simple_rule, measure_again
from tasks.learning import Contender, best_rule_of, simple_rule_entry
from tasks.naming import working_on
from tasks.plant_records import Lesson, last_learned, lessons, stored_twins
from tasks.plant_settings import PLANT_PROFILES
from tasks.proposers import Author, Connection, ModelOptions, choose_author
from tasks.scenarios import keep_shops, live_shards, own_shards, shards, trial_shards
from tasks.search_spec import SearchSpec
from tasks.settings import BuildSettings, Profile

# Validation scenarios on which a candidate from skeletons meets the current release.
TRIALS = 200

log = logging.getLogger(__name__)


def _run_name() -> str:
    return f"refresh of {flow_run.scheduled_start_time:%Y-%m-%d}"


def _prune(home: Home) -> None:
    """One damaged old release should not fail every night's work."""
    try:
        log.info("Pruned %d old releases and work files", len(prune(home)))
    except StoreError as error:
        log.warning("Nothing was pruned, since %s", error)


class _Night(NamedTuple):
    """What the refreshes of one run share."""

    folder: Path
    generations: int
    new_rules: int
    trials: int | None
    salt: int
    author: Author | None
    connection: Connection
    profile: Profile


class _Refreshed(NamedTuple):
    """One objective's candidate, and a sentence on the work that it took."""

    candidate: Release
    base: str
    evidence: Evidence
    work: str


def _learned(home: Home, lesson: Lesson, night: _Night) -> _Refreshed:
    """Make a plant's candidate from its twin, and put it through the gate.

    It goes on from the last candidate too, so that gains too small to show in one night add up.
    """
    plant, aim, records = lesson
    base, last = releases.current_release(home, aim, plant.key), last_learned(home, plant, aim)
    base.verify()
    log.info("Learning %s for %s. Its release is %s", printable(plant.name), aim.name, base.name)
    settings = PLANT_PROFILES[night.profile]
    if last or base.plant:
        settings = settings.for_a_night(night.generations)
    settings = settings.model_copy(update={"trials": night.trials or settings.trials})
    spec = SearchSpec(
        skeletons=stored_twins(records, base),
        settings=settings.evolution,
        seed=night.salt,
        variant=Variant(**(last or base).manifest.settings["variant"]),
        author=night.author,
        objective_name=aim.name,
    )
    recipe = {
        "profile": night.profile,
        "seed": night.salt,
        "model": night.author and night.author.model,
        "variant": dict(spec.variant),
        "objective": aim.name,
        "refreshed_from": base.manifest.id,
        releases.PLANT: plant.key,
        releases.PLANT_NAME: plant.name,
    }
    calls = calls_in_search(settings.evolution)
    connection = night.connection.model_copy(update={"expected_calls": calls})
    earlier = [base, last] if last and last.name != base.name else [base]
    candidate = Making(spec, settings, connection, recipe, earlier=earlier).release()
    assert candidate
    pair = [releasing.contender(candidate, name="new"), releasing.contender(base, name="current")]
    evidence = twin_stages.gate(spec.skeletons, pair, settings, night.salt, aim)
    jobs = sum(len(record.scenario.jobs) for record in records)
    return _Refreshed(candidate, base.name, evidence, f"The plant's record has {jobs} job(s).")


def _refreshed(home: Home, aim: Objective, plant: str | None, night: _Night) -> _Refreshed:
    """Make a candidate from a release's skeletons, and play it against that release."""
    base = releases.current_release(home, aim, plant)
    base.verify()  # Some of its files are read only after all the work.
    log.info("Refreshing the release for %s, which is %s", aim.name, base.name)
    recipe, shops = base.manifest.settings, keep_shops(base.read(releases.SKELETONS_FILE))
    settings = BuildSettings.model_validate(recipe["build"])
    own = [] if plant else own_shards(night.folder, aim)
    own += [] if plant or aim.is_sum else live_shards(home)
    spec = SearchSpec(
        skeletons=shops,
        settings=settings.evolution,
        seed=recipe["seed"],
        variant=Variant(**recipe["variant"]),
        author=night.author,
        salt=night.salt,
        objective_name=aim.name,
    )

    population = releasing.population_of(base)
    if recipe.get(releases.STAND_INS):
        with working("Measuring"):
            population = measure_again(spec, population)
    calls = calls_in_generations(settings.evolution, night.generations)
    connection = night.connection.model_copy(update={"expected_calls": calls})
    population = stages.evolve(spec, connection, population, night.generations)
    library = stages.choose(spec, population, list(base.library.texts), night.new_rules)
    learning = shards(shops, ("train", "validation"), settings, spec.seed, aim)
    learning += [shard for shard in own if shard.split == "train"]
    labels = stages.label(learning, library.rules, releasing.earlier_labels(base))
    selector = stages.train(labels, library.rules, settings.training, spec.seed, aim)

    trained = Contender(library.rules, selector.weights, selector.best_rule)
    trial = trial_shards(shops, night.trials or TRIALS, seed=night.salt, objective=aim) + [
        s for s in own if s.split == "validation"
    ]
    evidence = stages.compare(trial, trained, releasing.contender(base, name="current"))

    simple = base.simple_rule or fit_simple_rule(
        spec.model_copy(update={"author": None, "salt": 0})
    )
    results = stages.evaluate(
        shards(shops, HELD_OUT, settings, spec.seed, aim),
        *(trained, best_rule_of(trained), simple_rule_entry(simple)),
    )
    comparison(releasing.metrics(results), aim).publish("comparison")
    lineage = {
        "refreshed_from": base.manifest.id,
        "refresh_seed": night.salt,
        "model": night.author and night.author.model,
    }
    kept = {key: value for key, value in recipe.items() if key not in releases.OF_SHIPPED}
    name = releasing.publish_release(
        shops, population, library, labels, selector, results, kept | lineage, simple, {}
    )
    work = (
        f"It used {len(own)} scenario(s) of your own. Labelling took "
        f"{sum(shard.rollouts for shard in labels)} rollouts, of the "
        f"{sum(shard.costs for shard in labels)} that a start from scratch would."
    )
    return _Refreshed(releases.find(home, name), base.name, evidence, work)


def _work(
    home: Home, asked: Objective | None, night: _Night
) -> dict[str, Callable[[], _Refreshed]]:
    """Each candidate that is to be made, by what it is for.

    For a sum over jobs, the shipped release is not refreshed unless that is asked for, or there are
    scenarios for it. It would learn nothing of the home's plants.
    """
    own = lessons(home, night.folder, asked)
    work: dict[str, Callable[[], _Refreshed]] = {}
    for aim in [asked] if asked else objectives_in_use(home):
        is_shipped = releases.current_name(home, aim) == releases.SHIPPED.name
        if not (aim.is_sum and is_shipped) or own_shards(night.folder, aim) or (asked and not own):
            work[aim.name] = partial(_refreshed, home, aim, None, night)
    for lesson in own:
        subject = f"{lesson.objective.name} at {printable(lesson.plant.name)}"
        subject += f" ({lesson.plant.key})" * (subject in work)
        work[subject] = partial(_learned, home, lesson, night)
    for plant, aim in plants_in_use(home):
        is_due = asked in (None, aim) and not any(each[:2] == (plant, aim) for each in own)
        if is_due and releases.current_release(home, aim, plant.key).plant == plant.key:
            subject = f"{aim.name} at {printable(plant.name)} ({plant.key})"
            work[subject] = partial(_refreshed, home, aim, plant.key, night)
    return work


def _each_done(
    work: dict[str, Callable[[], _Refreshed]],
) -> tuple[list[_Refreshed], list[Exception]]:
    """The candidates and the failures. One's failure does not cost another its night."""
    made: list[_Refreshed] = []
    failures: list[Exception] = []
    for subject, make in work.items():
        try:
            with working_on(subject):
                made.append(make())
        except AnswersNeeded as pause:  # The exchange holds one search's requests at a time.
            return made, [*failures, pause]
        except Exception as error:
            failures.append(error)
            if len(work) > 1:
                log.error("The refresh for %s failed: %s", subject, error)
    return made, failures


def _judged(home: Home, made: list[_Refreshed]) -> list[Verdict]:
    """Promote the better candidates. It comes last, so a cancelled run has promoted none."""
    verdicts = []
    with unless_cancelled() as run:
        for candidate, base, evidence, work in made:
            before, promoted = promotions.judge(home, candidate, base, evidence, run=run)
            found = candidate.objective, candidate.name, base, evidence, before, promoted
            verdicts.append(Verdict(*found, work, candidate.plant_name))
        announce(verdicts)
    return verdicts


@flow(name="refresh", flow_run_name=_run_name, task_runner=stages.task_runner())
@supervised
def refresh(
    objective: Literal["in use", ObjectiveName] = "in use",
    scenarios: PathText = "",
    generations: Annotated[int, Field(ge=0, le=1000)] = 3,
    new_rules: Annotated[int, Field(ge=0, le=400)] = 20,
    trials: Annotated[int, Field(ge=10, le=10_000)] | None = None,
    seed: Seed = 0,
    model: Text = "",
    api_base: Text = "",
    model_options: ModelChoices = None,
    profile: Profile = "quick",
) -> list[Verdict]:
    """Learn each plant from its twin, evolve further, and go live with what is better beyond noise.

    Args:
        objective: Whose release to refresh. By default, that of each objective that the home uses.
        scenarios: A folder of your own scenarios. Empty for the folder named scenarios in the home.
            The histories of the live shops are used too. Relative paths start from the folder
            where dsevolve up was started.
        generations: The budget for evolution.
        new_rules: The most rules that may enter the library. Only these need rolling out.
        trials: Fresh validation scenarios to compare the candidate with the current release on.
            By default 200, or for a plant as many as its profile has.
        seed: 0 takes it from the date, so that each night tries something new.
        model: The litellm name of a model to write rules. Empty for the offline proposer.
        api_base: The address of the model's server. Empty for the provider's own.
        model_options: Caps, prompts and the batch exchange. The caps are for each objective.
        profile: How much work goes into each plant.

    Returns:
        The verdict for each objective and plant. They are also published as an artifact.
    """
    skip_if_superseded()
    home, model_options = Home.from_environment(), model_options or ModelOptions()
    with refreshes.one_refresh(home, stop_if_asked):
        author = choose_author(model or None, api_base or None, model_options)
        connection = Connection(api_base=api_base or None, options=model_options)
        salt = seed or flow_run.scheduled_start_time.date().toordinal()
        folder = Path(scenarios) if scenarios else home.inbox()
        night = _Night(folder, generations, new_rules, trials, salt, author, connection, profile)
        made, failures = _each_done(_work(home, OBJECTIVES.get(objective), night))
        if failures and not made:
            raise failures[0]
        verdicts = _judged(home, made)
        _prune(home)
        if failures:
            for verdict in verdicts:  # No summary will follow.
                log.warning("Despite the failure: %s", verdict.fate)
            raise failures[0]
    return verdicts
