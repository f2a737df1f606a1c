"""The function of the Python API that says what would help a shop's late orders."""

import tempfile
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from dsevolve.arguments import require_scenario
from rules_store.home import Home
from sim.errors import InputError, shown
from sim.model.limits import MAX_OPERATIONS
from sim.model.objective import ON_TIME
from sim.model.scenario import Scenario

if TYPE_CHECKING:
    from dsevolve.service.remedies import Findings


def remedies(scenario: Scenario, job: str | None = None, rule: str | None = None) -> "Findings":
    """Find what would save most late orders: overtime, a shift, a later date, and so on.

    The scenario is taken as a live shop that has just opened. So its actual times and later
    breakdowns are not looked at, and new orders are expected as `orders_per_week` or its book says.
    It takes some seconds on all cores, and the same scenario gives the same findings.

    Args:
        scenario: from `load`. Some of its jobs must have due dates.
        job: the id of one order, to find what would make that one on time.
        rule: as for `run`. By default the current release picks one.

    Returns:
        A pydantic model. `late` is how many orders will be late as things stand, and `remedies`
        are best first. Each has a `title`, a `detail`, its `hours`, the orders `saved` with their
        `margin`, and its `gains` and `losses` order by order. One within the noise is left out.

    Raises:
        InputError: no job has a due date, or an argument is wrong.
        RuleError: the rule is unknown, or cannot be parsed.
        StoreError: the current release is missing or damaged.

    Examples:
        >>> for each in dsevolve.remedies(dsevolve.load("plant.xlsx")).remedies:
        ...     print(each.title, each.detail, each.hours, each.saved)
    """
    from dsevolve.service.active_release import ActiveRelease
    from dsevolve.service.refusals import Refusal
    from dsevolve.service.registry import Registry
    from dsevolve.service.remedies import search
    from dsevolve.service.session import Context
    from dsevolve.service.settings import Settings
    from rules_store.journal import Journal

    require_scenario(scenario).objective_for(ON_TIME.name)
    if job is not None and all(each.id != job for each in scenario.jobs):
        raise InputError(f"{shown(scenario.name)} has no job {shown(job)}. Give the id of one.")
    with tempfile.TemporaryDirectory() as folder, closing(Journal(Home(Path(folder)))) as journal:
        releases = ActiveRelease(Home.from_environment())
        context = Context(journal, releases, MAX_OPERATIONS, is_live=False)
        shops = Registry(context, most_shops=1)
        try:
            shops.put("shop", scenario, rule, Settings(), [])
            *_, findings = search(shops["shop"], job)
        except Refusal as refusal:
            raise InputError(str(refusal)) from None
    return findings
