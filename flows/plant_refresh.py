"""A night's work on a plant: a candidate from its twin, and the gate."""

import logging

from evolution.llm.trial import calls_in_search
from evolution.settings import Variant
from flows import twin_stages
from flows.making import Making
from flows.night import Candidate, Night
from flows.promoting import starting_point
from rules_store import releases
from rules_store.home import Home
from rules_store.releases import Release
from tasks.lessons import Lesson, last_learned
from tasks.plant_records import stored_twins
from tasks.plant_settings import PLANT_PROFILES, PlantSettings
from tasks.releasing import contender
from tasks.search_spec import SearchSpec

log = logging.getLogger(__name__)


def from_twin(home: Home, lesson: Lesson, night: Night) -> Candidate:
    """Make a plant's candidate, and play it against the release in use.

    It goes on from the last candidate too, so that gains too small to show in one night add up.
    """
    plant, aim, records = lesson
    current = releases.current_name(home, aim, lesson.key)
    base = starting_point(home, aim, lesson.key)
    last = plant and last_learned(home, plant, aim)
    log.info("Learning %s. Its release is %s", lesson.subject, current)
    settings = _settings(night, base, is_first=bool(plant and not (last or base.plant)))
    spec = SearchSpec(
        skeletons=stored_twins(records, base),
        settings=settings.evolution,
        seed=night.salt,
        variant=Variant(**base.manifest.settings["variant"]),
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
    } | ({releases.PLANT: plant.key, releases.PLANT_NAME: plant.name} if plant else {})
    calls = calls_in_search(settings.evolution)
    connection = night.connection.model_copy(update={"expected_calls": calls})
    earlier = [base, last] if last and last.name != base.name else [base]
    made = Making(spec, settings, connection, recipe, earlier=earlier).release()
    assert made
    pair = [contender(made, name="candidate"), contender(base, name="current")]
    evidence = twin_stages.gate(spec.skeletons, pair, settings, night.salt, aim)
    work = f"The plant's record has {sum(len(each.scenario.jobs) for each in records)} job(s)."
    return Candidate(made, current, evidence, work, None if base.name == current else base.name)


def _settings(night: Night, base: Release, *, is_first: bool) -> PlantSettings:
    """A plant's first night does a build's work. The selector's recipe stays that of the base."""
    settings = PLANT_PROFILES[night.profile]
    if not is_first:
        settings = settings.for_a_night(night.generations)
    is_paper = base.manifest.settings["build"]["training"].get("loss") == "listnet"
    training = settings.training.for_recipe("paper" if is_paper else "default")
    trials = night.trials or settings.trials
    return settings.model_copy(update={"trials": trials, "training": training})
