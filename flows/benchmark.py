"""The paper's experiments, and the current release beside the classical rules."""

import logging
from pathlib import Path
from typing import Literal, get_args

from prefect import flow

from evolution.rivals import Rival
from evolution.settings import TerminalChoice, Variant
from flows import stages
from flows.artifacts import publish_experiments
from flows.parameters import ModelChoices, PathText, Seed, TableOptions, Text, TopK
from flows.progress import gather, track
from flows.supervision import supervised
from rules_store import current
from rules_store.home import Home
from selector.evaluation import experiments as named
from selector.evaluation.comparison import BEST_RULE, SELECTOR
from selector.evaluation.experiments import Experiment, with_top_k
from selector.evaluation.summary import Line
from selector.settings import Recipe
from sim.files import require_folder
from sim.generation.splits import HELD_OUT
from sim.model.objective import OBJECTIVES, ObjectiveName
from sim.rules.classical import baselines_for
from tasks.evolving import search_as_rival
from tasks.learning import Contender, Entry, best_rule_of
from tasks.naming import working_on
from tasks.proposers import Connection, ModelOptions, choose_author
from tasks.releasing import contender
from tasks.reporting import PAGE, write_report
from tasks.scenarios import shards, splits_of, store_skeletons
from tasks.search_spec import SearchSpec
from tasks.settings import BuildSettings, Profile, settings_for

RIVALS: tuple[Rival, ...] = get_args(Rival)
log = logging.getLogger(__name__)


def _built(
    spec: SearchSpec, connection: Connection, sizes: BuildSettings, recipes: dict[str, Recipe]
) -> list[Contender]:
    """One library, with a selector under each name."""
    log.info("Building: %s", first := next(iter(recipes)))
    with working_on(spec.objective.name), working_on(first):
        population = stages.seed(spec, connection)
        population = stages.evolve(spec, connection, population, spec.settings.generations)
        rules = stages.choose(spec, population).rules
        learning = shards(spec.skeletons, ("train", "validation"), sizes, spec.seed, spec.objective)
        labels = stages.label(learning, rules, {})
    selectors = {}
    for name, recipe in recipes.items():
        with working_on(spec.objective.name), working_on(name):
            training = sizes.training.for_recipe(recipe)
            selectors[name] = stages.train(labels, rules, training, spec.seed, spec.objective)
    return [Contender(rules, s.weights, s.best_rule, name) for name, s in selectors.items()]


def _entries(spec: SearchSpec, connection: Connection, sizes: BuildSettings) -> list[Entry]:
    """All that the paper's experiments compare, but for the classical rules."""
    recipes: dict[str, Recipe] = {SELECTOR: "default", named.PAPER_RECIPE: "paper"}
    full, plain = _built(spec, connection, sizes, recipes)
    entries: list[Entry] = [full, plain, best_rule_of(full, BEST_RULE)]
    entries += [full._replace(name=with_top_k(SELECTOR, k), top_k=k) for k in named.LOOK_AHEADS]
    parts = {named.NO_PERSONAS: "personas", named.NO_BEHAVIOUR_SPACE: "behaviour_space"}
    for name, part in parts.items():
        ablated = spec.model_copy(update={"variant": spec.variant.model_copy(update={part: False})})
        entries += _built(ablated, connection, sizes, {name: "default"})
    if spec.author:  # One by one, since they share the model's limits and its batch exchange.
        return entries + [
            search_as_rival(rival, spec, connection) for rival in track(RIVALS, "Rivals")
        ]
    searches = [search_as_rival.submit(rival, spec, connection) for rival in RIVALS]
    return entries + gather(searches, RIVALS, "Rivals", "searches")


@flow(name="benchmark", flow_run_name="{profile} benchmark", task_runner=stages.task_runner())
@supervised
def benchmark(
    profile: Profile = "paper",
    skeletons: PathText = "",
    top_k: TopK = 20,
    tables: TableOptions = None,
    scope: Literal["all", "release"] = "all",
    effort: Literal["auto", Profile] = "auto",
    terminals: TerminalChoice = "all",
    seed: Seed = 0,
    out: PathText = "",
    model: Text = "",
    api_base: Text = "",
    model_options: ModelChoices = None,
    objective: ObjectiveName = "makespan",
    training: Literal["auto", Profile] = "auto",
) -> dict[Experiment, list[Line]]:
    """Run the paper's experiments, and compare the current release on the same scenarios.

    Args:
        profile: The sizes of the splits. Held out are 6 for tiny, 54 for quick and 720 for paper.
        skeletons: A folder of shop files. Empty for the synthetic shops.
        top_k: Also run the current release with this much look-ahead.
        tables: How to read routing tables.
        scope: release leaves out the experiments, and so builds nothing.
        effort: The budget of each of the nine searches. auto is quick, or tiny at that profile.
        terminals: What rules may read. basic is the paper's setting.
        seed: For the searches and the training scenarios.
        out: A folder for the page and Parquet files. Empty for the folder named bench in the home.
            Relative paths start from the folder where dsevolve up was started.
        model: The litellm name of a model to write rules. Empty for the offline proposer.
        api_base: The address of the model's server. Empty for the provider's own.
        model_options: Caps for each search, prompts and the batch exchange.
        objective: What every method minimises and is judged by.
        training: The profile whose training scenarios the fresh selectors get. auto is `profile`.

    Returns:
        Each experiment's lines, which are also published as an artifact.
    """
    aim, model_options = OBJECTIVES[objective], model_options or ModelOptions()
    sizes, release = settings_for(profile, aim), current.release(aim)
    folder = Path(out) if out else Home.from_environment().root / "bench"
    require_folder(folder)
    shops = store_skeletons(Path(skeletons) if skeletons else None, tables)
    author = choose_author(model or None, api_base or None, model_options)
    facts: dict[str, object] = {
        f"{split} skeletons": ", ".join(skeleton.name for skeleton in skeletons) or "none"
        for split, skeletons in splits_of(shops).skeletons.items()
        if split in HELD_OUT or (split == "train" and scope == "all")
    }
    facts |= {"objective": aim.title, "current release": release.manifest.id}
    live = contender(release, name=named.RELEASE)
    entries: list[Entry] = [live, best_rule_of(live, named.RELEASE_RULE)]
    if top_k > 1:
        entries.append(live._replace(name=with_top_k(live.name, top_k), top_k=top_k))
    experiments = [named.of_the_release(top_k, list(baselines_for(aim)), aim)]

    if scope == "all":
        effort = ("tiny" if profile == "tiny" else "quick") if effort == "auto" else effort
        search, variant = settings_for(effort, aim).evolution, Variant(terminals=terminals)
        spec = SearchSpec(
            skeletons=shops,
            settings=search,
            seed=seed,
            variant=variant,
            author=author,
            objective_name=objective,
        )
        learning = sizes if training == "auto" else settings_for(training, aim)
        entries += _entries(
            spec, Connection(api_base=api_base or None, options=model_options), learning
        )
        experiments = [*named.of_the_paper(RIVALS, aim), named.of_the_release(top_k, RIVALS, aim)]
        facts |= {
            "training": "{train} scenarios, and {validation} to stop by".format(
                **learning.scenarios
            ),
            "each search": f"{search.budget} evaluations ({effort}), seed {seed}",
            "proposer": f"{model or 'offline'}; GEP and DRL-GP use their own",
            "terminals": terminals,
        }

    results = []
    for split in HELD_OUT:
        wanted = {m for e in experiments if split in e.splits for m in (e.subject, *e.others)}
        playing = [entry for entry in entries if entry.name in wanted]
        if held_out := shards(shops, (split,), sizes, 0, aim):
            with working_on(objective):
                results += stages.evaluate(held_out, *playing)
    report = write_report(folder, facts, experiments, results)
    publish_experiments(report, folder / PAGE, aim)
    log.info("The report is in %s", folder / PAGE)
    return report
