"""The nightly refresh: go on from the current release, and replace it only with a better one."""

from pathlib import Path
from typing import Annotated

from prefect import flow
from prefect.runtime import flow_run
from pydantic import Field

from evolution.settings import Variant
from flows import stages
from flows.artifacts import publish_comparison, publish_verdict
from flows.parameters import Seed, Text
from flows.progress import working
from rules_store import promotions, releases
from rules_store.home import Home
from rules_store.pruning import prune
from selector.evaluation.evidence import paired
from sim.errors import StoreError
from sim.generation.splits import HELD_OUT
from tasks import releasing
from tasks.evolving import measure_again
from tasks.learning import Contender, best_rule_of
from tasks.proposers import Connection, ModelOptions, choose_author
from tasks.scenarios import keep_shops, live_shards, own_shards, shards, trial_shards
from tasks.search_spec import SearchSpec
from tasks.settings import BuildSettings


def _run_name() -> str:
    return f"refresh of {flow_run.scheduled_start_time:%Y-%m-%d}"


def _pruned(home: Home) -> int | str:
    """One damaged old release should not fail every night's work."""
    try:
        return len(prune(home))
    except StoreError as error:
        return f"nothing, since {error}"


@flow(name="refresh", flow_run_name=_run_name, task_runner=stages.task_runner())
def refresh(
    scenarios: Text = "",
    generations: Annotated[int, Field(ge=0, le=1000)] = 3,
    new_rules: Annotated[int, Field(ge=0, le=400)] = 20,
    trials: Annotated[int, Field(ge=10, le=10_000)] = 200,
    seed: Seed = 0,
    model: Text = "",
    api_base: Text = "",
    model_options: ModelOptions = ModelOptions(),
) -> dict[str, object]:
    """Evolve the current library further, retrain, and go live if that is better beyond noise.

    Args:
        scenarios: The absolute path of a folder of your own scenarios. Empty for the folder named
            scenarios in the home. The histories of the live shops are used too.
        generations: The budget for evolution.
        new_rules: The most rules that may enter the library. Only these need rolling out.
        trials: Fresh validation scenarios to compare the candidate with the current release on.
        seed: 0 takes it from the date, so that each night tries something new.
        model: The litellm name of a model to write rules. Empty for the offline proposer.
        api_base: The address of the model's server. Empty for the provider's own.
        model_options: Caps, prompts and the batch exchange.

    Returns:
        The verdict, which is also published as an artifact.
    """
    home = Home.from_environment()
    author = choose_author(model or None, api_base or None, model_options)
    connection = Connection(api_base=api_base or None, options=model_options)
    salt = seed or flow_run.scheduled_start_time.date().toordinal()
    with promotions.exclusive(home, "refresh"):
        base = releases.current_release(home)
        recipe, shops = base.manifest.settings, keep_shops(base.read(releases.SKELETONS_FILE))
        settings = BuildSettings.model_validate(recipe["build"])
        own = own_shards(Path(scenarios) if scenarios else home.inbox()) + live_shards(home)
        spec = SearchSpec(
            skeletons=shops,
            settings=settings.evolution,
            seed=recipe["seed"],
            variant=Variant(**recipe["variant"]),
            author=author,
            salt=salt,
        )

        population = releasing.population_of(base)
        if recipe.get(releases.STAND_INS):
            with working("Measuring"):
                population = measure_again(spec, population)
        population = stages.evolve(spec, connection, population, generations)
        library = stages.choose(spec, population, list(base.library.texts), new_rules)
        learning = shards(shops, ("train", "validation"), settings, spec.seed)
        learning += [shard for shard in own if shard.split == "train"]
        labels = stages.label(learning, library.rules, releasing.earlier_labels(base))
        selector = stages.train(labels, library.rules, settings.training, spec.seed)

        trained = Contender(library.rules, selector.weights, selector.best_rule)
        trial = trial_shards(shops, trials, seed=salt) + [s for s in own if s.split == "validation"]
        pair = trained._replace(name="candidate"), releasing.contender(base, name="current")
        played = stages.evaluate(trial, *pair, stage="Comparing")
        evidence = paired((row for shard in played for row in shard.rows()), "candidate", "current")

        results = stages.evaluate(
            shards(shops, HELD_OUT, settings, spec.seed), trained, best_rule_of(trained)
        )
        publish_comparison(releasing.metrics(results))
        lineage = {"refreshed_from": base.manifest.id, "refresh_seed": salt, "model": model or None}
        kept = {key: value for key, value in recipe.items() if key not in releases.OF_SHIPPED}
        name = releasing.publish_release(
            shops, population, library, labels, selector, results, kept | lineage
        )
        verdict = {
            "candidate": name,
            "promoted": promotions.judge(home, releases.find(home, name), base.name, evidence),
            "evidence": str(evidence),
            "own scenarios": len(own),
            "rollouts": sum(shard.rollouts for shard in labels),
            "rollouts from scratch": sum(shard.makespans for shard in labels),
            "pruned": _pruned(home),
        }
    publish_verdict(verdict)
    return verdict
