"""A night's work on a release that was built from skeletons: its search goes on."""

import logging

from evolution.llm.trial import calls_in_generations
from evolution.settings import Variant
from flows import stages
from flows.artifacts import comparison
from flows.night import Candidate, Night
from flows.progress import working
from rules_store import releases
from rules_store.home import Home
from sim.generation.splits import HELD_OUT
from sim.model.objective import Objective
from tasks import releasing
from tasks.evolving import fit_simple_rule, measure_again
from tasks.learning import Contender, best_rule_of, simple_rule_entry
from tasks.scenarios import keep_shops, live_shards, own_shards, shards, trial_shards
from tasks.search_spec import SearchSpec
from tasks.settings import BuildSettings

# Validation scenarios on which a candidate meets the current release.
TRIALS = 200

log = logging.getLogger(__name__)


def from_skeletons(home: Home, aim: Objective, plant: str | None, night: Night) -> Candidate:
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
    return Candidate(releases.find(home, name), base.name, evidence, work)
