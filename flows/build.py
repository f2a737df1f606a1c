"""The whole offline pipeline, or its stages up to one."""

from pathlib import Path
from typing import Literal

from prefect import flow

from evolution.first_rules import read_first_rules
from evolution.llm.trial import calls_in_search
from evolution.settings import Variant
from flows import stages
from flows.artifacts import comparison
from flows.parameters import ModelChoices, PathText, Seed, TableOptions, Text
from flows.promoting import promote_build
from flows.supervision import supervised
from flows.verdicts import Verdict
from rules_store import releases
from rules_store.home import Home
from selector.evaluation.comparison import SHIPPED_RELEASE
from selector.settings import Recipe
from sim.generation.splits import HELD_OUT
from sim.model.objective import OBJECTIVES, ObjectiveName
from tasks.evolving import fit_simple_rule
from tasks.learning import Contender, Entry, best_rule_of, simple_rule_entry
from tasks.naming import working_on
from tasks.proposers import Connection, ModelOptions, choose_author
from tasks.releasing import contender, metrics, publish_release
from tasks.scenarios import shards, store_skeletons
from tasks.search_spec import SearchSpec
from tasks.settings import BUILD_TRIALS, Profile, Promotion, settings_for

Stage = Literal["seed", "evolve", "label", "train", "evaluate", "release"]


@flow(
    name="build",
    flow_run_name="{profile} build for {objective}, seed {seed}, to {stop_after}",
    task_runner=stages.task_runner(),
)
@supervised
def build(
    profile: Profile = "quick",
    objective: ObjectiveName = "makespan",
    skeletons: PathText = "",
    promote: Promotion = "if-better",
    model: Text = "",
    api_base: Text = "",
    seeds_only: bool = False,
    varied: bool = False,
    seed: Seed = 0,
    stop_after: Stage = "release",
    recipe: Recipe = "default",
    first_rules: PathText = "",
    model_options: ModelChoices = None,
    variant: Variant | None = None,
    tables: TableOptions = None,
) -> Verdict | None:
    """Evolve a library, train its selector, and make them the current release if they beat it.

    Args:
        profile: How much work to do. tiny takes seconds, quick minutes, paper a quarter of an hour.
        objective: What to minimise. Each objective has a current release of its own.
        skeletons: A folder of shop files. Empty for the synthetic shops. Relative paths start
            from the folder where dsevolve up was started.
        promote: When the result becomes current. if-better needs it to beat the current release.
        model: The litellm name of a model to write rules. Empty for the offline proposer.
        api_base: The address of the model's server. Empty for the provider's own.
        seeds_only: The model writes first rules, and the offline proposer does the rest.
        varied: Train on generated shops of many kinds too, as a build without skeletons does.
        seed: The same seed gives the same release.
        stop_after: The last stage to run. Earlier stages come from the cache if they have run.
        recipe: How the selector is trained. paper is plain ListNet.
        first_rules: A JSON file of rules that join the first ones.
        model_options: Only with a model. Caps, prompts and the batch exchange.
        variant: Only for experiments. The paper's ablations.
        tables: Only if the skeletons are routing tables that need it. How to read them.

    Returns:
        What became of the release, if it got that far.
    """
    model_options, variant = model_options or ModelOptions(), variant or Variant()
    aim = OBJECTIVES[objective]
    settings, home = settings_for(profile, aim), Home.from_environment()
    settings = settings.model_copy(update={"training": settings.training.for_recipe(recipe)})
    varied = varied or not skeletons
    shops = store_skeletons(Path(skeletons) if skeletons else None, tables, varied=varied)
    given = read_first_rules(Path(first_rules)) if first_rules else []
    author = choose_author(model or None, api_base or None, model_options, seeds_only=seeds_only)
    calls = calls_in_search(settings.evolution, seeds_only=seeds_only)
    connection = Connection(api_base=api_base or None, options=model_options, expected_calls=calls)
    spec = SearchSpec(
        skeletons=shops,
        settings=settings.evolution,
        seed=seed,
        variant=variant,
        author=author,
        objective_name=objective,
    )

    with working_on(objective):
        population = stages.seed(spec, connection, offline_too=seeds_only, given=given)
        if seeds_only:
            spec = spec.model_copy(update={"author": None})
        if stop_after != "seed":
            population = stages.evolve(spec, connection, population, settings.evolution.generations)
        library = stages.choose(spec, population)
        if stop_after in ("seed", "evolve"):
            return None

        labels = stages.label(
            shards(shops, ("train", "validation"), settings, seed, aim), library.rules, {}
        )
        if stop_after == "label":
            return None

        selector = stages.train(labels, library.rules, settings.training, seed, aim)
        if stop_after == "train":
            return None

        trained = Contender(library.rules, selector.weights, selector.best_rule)
        shipped = (
            [contender(releases.find(home, "shipped", aim), name=SHIPPED_RELEASE)]
            if skeletons
            else []
        )
        simple = fit_simple_rule(spec.model_copy(update={"author": None}))
        entries: list[Entry] = [trained, best_rule_of(trained), simple_rule_entry(simple), *shipped]
        results = stages.evaluate(shards(shops, HELD_OUT, settings, seed, aim), *entries)
        comparison(metrics(results), aim).publish("comparison")
        if stop_after == "evaluate":
            return None

        made = {"profile": profile, "seed": seed, "model": model or None, "variant": dict(variant)}
        made |= {"varied": varied, "seeds_only": seeds_only, "objective": objective}
        made |= {"build": settings.model_dump(mode="json")}
        name = publish_release(shops, population, library, labels, selector, results, made, simple)
        own_shops = shops if skeletons else None
        return promote_build(releases.find(home, name), promote, BUILD_TRIALS[profile], own_shops)
