"""The nightly refresh: go on from the current release, and replace it only with a better one."""

import logging
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

from prefect import flow
from prefect.runtime import flow_run
from pydantic import Field

from evolution.llm.batch import AnswersNeeded
from evolution.llm.trial import calls_in_generations
from evolution.settings import Variant
from flows import stages
from flows.artifacts import comparison
from flows.parameters import ModelChoices, PathText, Seed, Text
from flows.progress import working
from flows.supervision import skip_if_superseded, stop_if_asked, supervised, unless_cancelled
from flows.verdicts import Verdict, announce
from rules_store import promotions, refreshes, releases
from rules_store.home import Home
from rules_store.in_use import objectives_in_use
from rules_store.pruning import prune
from rules_store.releases import Release
from selector.evaluation.evidence import Evidence
from sim.errors import StoreError
from sim.generation.splits import HELD_OUT
from sim.model.objective import OBJECTIVES, Objective, ObjectiveName
from tasks import releasing
from tasks.evolving import fit_simple_rule, measure_again
from tasks.learning import Contender, best_rule_of, simple_rule_entry
from tasks.naming import working_on
from tasks.proposers import Author, Connection, ModelOptions, choose_author
from tasks.scenarios import keep_shops, live_shards, own_shards, shards, trial_shards
from tasks.search_spec import SearchSpec
from tasks.settings import BuildSettings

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
    trials: int
    salt: int
    author: Author | None
    connection: Connection


class _Refreshed(NamedTuple):
    """One objective's candidate, and a sentence on the work that it took."""

    candidate: Release
    base: str
    evidence: Evidence
    work: str


def _refreshed(home: Home, aim: Objective, night: _Night) -> _Refreshed:
    """Make one objective's candidate, and play it against the current release."""
    base = releases.current_release(home, aim)
    base.verify()  # Some of its files are read only after all the work.
    log.info("Refreshing the release for %s, which is %s", aim.name, base.name)
    recipe, shops = base.manifest.settings, keep_shops(base.read(releases.SKELETONS_FILE))
    settings = BuildSettings.model_validate(recipe["build"])
    own = own_shards(night.folder, aim) + live_shards(home, aim)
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
    trial = trial_shards(shops, night.trials, seed=night.salt, objective=aim) + [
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
        shops, population, library, labels, selector, results, kept | lineage, simple
    )
    work = (
        f"It used {len(own)} scenario(s) of your own. Labelling took "
        f"{sum(shard.rollouts for shard in labels)} rollouts, of the "
        f"{sum(shard.costs for shard in labels)} that a start from scratch would."
    )
    return _Refreshed(releases.find(home, name), base.name, evidence, work)


def _each_refreshed(
    home: Home, served: list[Objective], night: _Night
) -> tuple[list[_Refreshed], list[Exception]]:
    """The candidates and the failures. One objective's failure does not cost another its night."""
    made: list[_Refreshed] = []
    failures: list[Exception] = []
    for aim in served:
        try:
            with working_on(aim.name):
                made.append(_refreshed(home, aim, night))
        except AnswersNeeded as pause:  # The exchange holds one search's requests at a time.
            return made, [*failures, pause]
        except Exception as error:
            failures.append(error)
            if len(served) > 1:
                log.error("The refresh for %s failed: %s", aim.name, error)
    return made, failures


def _judged(home: Home, made: list[_Refreshed]) -> list[Verdict]:
    """Promote the better candidates. It comes last, so a cancelled run has promoted none."""
    verdicts = []
    with unless_cancelled() as run:
        for candidate, base, evidence, work in made:
            before, promoted = promotions.judge(home, candidate, base, evidence, run=run)
            aim = candidate.objective
            verdicts.append(Verdict(aim, candidate.name, base, evidence, before, promoted, work))
        announce(verdicts)
    return verdicts


@flow(name="refresh", flow_run_name=_run_name, task_runner=stages.task_runner())
@supervised
def refresh(
    objective: Literal["in use", ObjectiveName] = "in use",
    scenarios: PathText = "",
    generations: Annotated[int, Field(ge=0, le=1000)] = 3,
    new_rules: Annotated[int, Field(ge=0, le=400)] = 20,
    trials: Annotated[int, Field(ge=10, le=10_000)] = 200,
    seed: Seed = 0,
    model: Text = "",
    api_base: Text = "",
    model_options: ModelChoices = None,
) -> list[Verdict]:
    """Evolve the current library further, retrain, and go live if that is better beyond noise.

    Args:
        objective: Whose release to refresh. By default, that of each objective that the home uses.
        scenarios: A folder of your own scenarios. Empty for the folder named scenarios in the home.
            The histories of the live shops are used too. Relative paths start from the folder
            where dsevolve up was started.
        generations: The budget for evolution.
        new_rules: The most rules that may enter the library. Only these need rolling out.
        trials: Fresh validation scenarios to compare the candidate with the current release on.
        seed: 0 takes it from the date, so that each night tries something new.
        model: The litellm name of a model to write rules. Empty for the offline proposer.
        api_base: The address of the model's server. Empty for the provider's own.
        model_options: Caps, prompts and the batch exchange. The caps are for each objective.

    Returns:
        Each objective's verdict. They are also published as an artifact.
    """
    skip_if_superseded()
    home, model_options = Home.from_environment(), model_options or ModelOptions()
    with refreshes.one_refresh(home, stop_if_asked):
        author = choose_author(model or None, api_base or None, model_options)
        connection = Connection(api_base=api_base or None, options=model_options)
        salt = seed or flow_run.scheduled_start_time.date().toordinal()
        folder = Path(scenarios) if scenarios else home.inbox()
        served = objectives_in_use(home) if objective == "in use" else [OBJECTIVES[objective]]
        night = _Night(folder, generations, new_rules, trials, salt, author, connection)
        made, failures = _each_refreshed(home, served, night)
        if not made:
            raise failures[0]
        verdicts = _judged(home, made)
        _prune(home)
        if failures:
            for verdict in verdicts:  # No summary will follow.
                log.warning("Despite the failure: %s", verdict.fate)
            raise failures[0]
    return verdicts
