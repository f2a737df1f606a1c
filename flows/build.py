"""The whole offline pipeline, or its stages up to one."""

from pathlib import Path

from prefect import flow

from evolution.first_rules import read_first_rules
from evolution.llm.trial import calls_in_search
from evolution.settings import Variant
from flows import stages
from flows.making import Making, Stage
from flows.parameters import ModelChoices, PathText, Seed, TableOptions, Text
from flows.promoting import promote_build, starting_point
from flows.supervision import supervised
from flows.verdicts import Verdict
from plant_tables.folders import read_skeletons
from rules_store import releases
from rules_store.home import Home
from selector.settings import Recipe
from sim.model.objective import OBJECTIVES, ObjectiveName
from sim.twin import PlantRecord
from tasks.naming import working_on
from tasks.plant_records import are_plants, enrolled, stored_twins
from tasks.plant_settings import PLANT_PROFILES
from tasks.proposers import Connection, ModelOptions, choose_author
from tasks.scenarios import store_shops
from tasks.search_spec import SearchSpec
from tasks.settings import BuildProfile, Promotion, settings_for


@flow(
    name="build",
    flow_run_name="{profile} build for {objective}, seed {seed}, to {stop_after}",
    task_runner=stages.task_runner(),
)
@supervised
def build(
    profile: BuildProfile = "quick",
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
            ship is that of the shipped releases.
        objective: What to minimise. Each objective has a current release of its own.
        skeletons: A folder of shop files. Empty for the synthetic shops. A plant is learned from
            its twin, and gets a release of its own. Relative paths start from the folder where
            dsevolve up was started.
        promote: When the result becomes current. if-better needs it to beat the current release.
        model: The litellm name of a model to write rules. Empty for the offline proposer.
        api_base: The address of the model's server. Empty for the provider's own.
        seeds_only: The model writes first rules, and the offline proposer does the rest.
        varied: Train on generated shops of many kinds too, as a build without skeletons does.
        seed: The same seed gives the same release. For a plant, the release in use counts too.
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
    aim, home = OBJECTIVES[objective], Home.from_environment()
    shops = read_skeletons(Path(skeletons) if skeletons else None, tables)
    given = read_first_rules(Path(first_rules)) if first_rules else []
    author = choose_author(model or None, api_base or None, model_options, seeds_only=seeds_only)
    on_plants = are_plants(shops, aim)
    plant = enrolled(home, shops) if on_plants else None
    twins, earlier = None, []
    if on_plants and aim.is_sum:
        earlier = [starting_point(home, aim, plant.key if plant else None)]
        twins = stored_twins([PlantRecord.of(shop) for shop in shops], earlier[0])

    varied = varied or not skeletons
    source = twins if twins and not varied else store_shops(shops, varied=varied)
    settings = PLANT_PROFILES[profile] if source is twins else settings_for(profile, aim)
    settings = settings.model_copy(update={"training": settings.training.for_recipe(recipe)})
    calls = calls_in_search(settings.evolution, seeds_only=seeds_only)
    made = {"profile": profile, "seed": seed, "model": model or None, "variant": dict(variant)}
    made |= {"varied": varied, "seeds_only": seeds_only, "objective": objective}
    made |= {releases.PLANT: plant.key, releases.PLANT_NAME: plant.name} if plant else {}
    spec = SearchSpec(
        skeletons=source,
        settings=settings.evolution,
        seed=seed,
        variant=variant,
        author=author,
        objective_name=objective,
    )
    connection = Connection(api_base=api_base or None, options=model_options, expected_calls=calls)
    making = Making(spec, settings, connection, made, given, seeds_only, earlier, bool(skeletons))
    with working_on(objective):
        if built := making.release(stop_after):
            return promote_build(built, promote, profile, twins or (source if skeletons else None))
    return None
