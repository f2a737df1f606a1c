"""The nightly refresh: go on from the current release, and replace it only with a better one."""

import logging
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Literal, NoReturn

from prefect import flow
from prefect.runtime import flow_run
from pydantic import Field

from evolution.llm.batch import AnswersNeeded
from flows import stages
from flows.night import Candidate, Night
from flows.parameters import ModelChoices, PathText, Seed, Text
from flows.plant_refresh import from_twin
from flows.skeleton_refresh import from_skeletons
from flows.supervision import skip_if_superseded, stop_if_asked, supervised, unless_cancelled
from flows.verdicts import Verdict, announce
from rules_store import promotions, refreshes, releases
from rules_store.home import Home
from rules_store.in_use import objectives_in_use, plants_in_use
from rules_store.pruning import prune
from sim.errors import StoreError
from sim.model.objective import OBJECTIVES, Objective, ObjectiveName
from tasks.failures import Failures
from tasks.lessons import Lesson, lessons
from tasks.naming import working_on
from tasks.proposers import Connection, ModelOptions, choose_author
from tasks.scenarios import own_shards
from tasks.settings import Profile

# Each candidate that is to be made, by what it is for.
_Work = dict[str, Callable[[], Candidate]]

log = logging.getLogger(__name__)


def _run_name() -> str:
    return f"refresh of {flow_run.scheduled_start_time:%Y-%m-%d}"


def _prune(home: Home) -> None:
    """One damaged old release should not fail every night's work."""
    try:
        log.info("Pruned %d old releases and work files", len(prune(home)))
    except StoreError as error:
        log.warning("Nothing was pruned, since %s", error)


def _work(home: Home, asked: Objective | None, night: Night, failures: Failures) -> _Work:
    """The home's releases first, and then the plants'.

    For a sum over jobs, the shipped release is not refreshed unless that is asked for, or there are
    scenarios for it. It would learn nothing of the home's plants.
    """
    own = lessons(home, night.folder, asked, failures)
    work: _Work = {}

    def add(lesson: Lesson, make: Callable[[], Candidate]) -> None:
        is_taken = lesson.plant and lesson.subject in work
        work[lesson.subject + (f" ({lesson.key})" if is_taken else "")] = make

    for aim in [asked] if asked else objectives_in_use(home):
        with failures.noted(aim.name):
            is_shipped = releases.current_name(home, aim) == releases.SHIPPED.name
            is_asked = asked and not (own or failures)
            is_due = not (aim.is_sum and is_shipped) or is_asked or own_shards(night.folder, aim)
            if is_due and not any(each[:2] == (None, aim) for each in own):
                work[aim.name] = partial(from_skeletons, home, aim, None, night)
    for lesson in own:
        add(lesson, partial(from_twin, home, lesson, night))
    for plant, aim in plants_in_use(home):
        if asked in (None, aim) and not aim.is_sum:
            with failures.noted((lesson := Lesson(plant, aim, [])).subject):
                if releases.current_release(home, aim, plant.key).plant == plant.key:
                    add(lesson, partial(from_skeletons, home, aim, plant.key, night))
    return work


def _each_done(work: _Work, failures: Failures) -> list[Candidate]:
    """The candidates that could be made, or none while the batch exchange awaits answers.

    It holds one search's requests at a time. A verdict before the last would change where the next
    run starts from, and so ask for that candidate's answers anew.
    """
    made = []
    for subject, make in work.items():
        with failures.noted(subject), working_on(subject):
            made.append(make())
        if isinstance(failures.get(subject), AnswersNeeded):
            return []
    return made


def _judged(home: Home, made: list[Candidate]) -> list[Verdict]:
    """Promote the better candidates. It comes last, so a cancelled run has promoted none."""
    verdicts = []
    with unless_cancelled() as run:
        for release, base, evidence, work, stand_in in made:
            before, promoted = promotions.judge(home, release, base, evidence, run=run)
            found = release.objective, release.name, base, evidence, before, promoted
            verdicts.append(Verdict(*found, work, release.plant_name, stand_in))
        announce(verdicts)
    return verdicts


def _fail(failures: Failures, verdicts: list[Verdict]) -> NoReturn:
    """Raise a pause for a model's answers, or else the first failure. The log tells the rest."""
    for subject, error in failures.items():
        if (verdicts or len(failures) > 1) and not isinstance(error, AnswersNeeded):
            log.error("The refresh for %s failed: %s", subject, error)
    for verdict in verdicts:
        log.warning("Despite the failure: %s", verdict.fate)
    pauses = [error for error in failures.values() if isinstance(error, AnswersNeeded)]
    raise [*pauses, *failures.values()][0]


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
        new_rules: The most rules that may enter a library that was built from skeletons.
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
        night = Night(folder, generations, new_rules, trials, salt, author, connection, profile)
        failures = Failures()
        made = _each_done(_work(home, OBJECTIVES.get(objective), night, failures), failures)
        if failures and not made:
            _fail(failures, [])
        verdicts = _judged(home, made)
        _prune(home)
        if failures:
            _fail(failures, verdicts)
    return verdicts
