"""The whole offline pipeline."""

from pathlib import Path
from typing import Annotated

from prefect import flow, unmapped
from prefect.task_runners import ThreadPoolTaskRunner
from pydantic import Field

from evolution.settings import Variant
from flows.artifacts import publish_charts, publish_comparison, publish_usage
from flows.progress import gather, track, working
from sim.kernel.rollouts import available_cores
from sim.scenarios.splits import HELD_OUT
from tasks.evolving import choose_library, evolve_generation, seed_personas
from tasks.learning import evaluate_shard, label_shard, train_selector
from tasks.plans import SearchPlan
from tasks.proposers import Connection, ModelOptions, choose_author
from tasks.releasing import publish_release
from tasks.scenarios import shards, store_skeletons
from tasks.settings import MAX_SEED, PROFILES, Profile


@flow(
    name="build",
    flow_run_name="build {profile}, seed {seed}",
    task_runner=ThreadPoolTaskRunner(max_workers=available_cores()),
)
def build(
    profile: Profile = "quick",
    skeletons: str | None = None,
    seed: Annotated[int, Field(ge=0, le=MAX_SEED)] = 0,
    model: str | None = None,
    api_base: str | None = None,
    model_options: ModelOptions = ModelOptions(),
    variant: Variant = Variant(),
) -> str:
    """Evolve a library, train its selector, and make them the current release. Returns its id.

    Args:
        profile: how much work to do.
        skeletons: a folder of shop files to learn from, or nothing for the synthetic shops.
        seed: the same seed gives the same release.
        model: the litellm name of the model that writes rules, or nothing for the offline proposer.
        api_base: the address of the model's server, if it is not the provider's own.
        model_options: caps, prompts and the batch exchange.
        variant: the paper's ablations.
    """
    settings = PROFILES[profile]
    shops = store_skeletons(Path(skeletons) if skeletons else None)

    author = choose_author(model, api_base, model_options)
    connection = Connection(api_base=api_base, options=model_options)
    plan = SearchPlan(
        skeletons=shops, settings=settings.evolution, seed=seed, variant=variant, author=author
    )
    with working("Seeding"):
        population = seed_personas(plan, connection)
    for number in track(range(1, settings.evolution.generations + 1), "Evolving"):
        if not population.usage.spending.capped:
            population = evolve_generation(plan, connection, population, number)
    library = choose_library(plan, population)
    publish_charts(library.charts)
    publish_usage(population.usage)
    rules = library.rules

    learning = shards(shops, ("train", "validation"), settings, seed)
    labels = gather(label_shard.map(learning, unmapped(rules)), learning, "Labelling")
    with working("Training"):
        selector = train_selector(labels, rules, settings.training, seed)

    held_out = shards(shops, HELD_OUT, settings, seed)
    evaluations = evaluate_shard.map(held_out, unmapped(rules), unmapped(selector))
    results = gather(evaluations, held_out, "Evaluating")

    recipe = {"profile": profile, "seed": seed, "model": model, "variant": dict(variant)}
    recipe |= settings.model_dump(mode="json")
    release = publish_release(shops, population, library, labels, selector, results, recipe)
    publish_comparison(release)
    return release.id
