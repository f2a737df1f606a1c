"""Deciding whether a build becomes current."""

import logging

from flows import stages
from flows.supervision import unless_cancelled
from flows.verdicts import Verdict, announce
from rules_store import promotions, releases
from rules_store.home import Home, Stored
from rules_store.releases import Release
from sim.errors import StoreError
from tasks.releasing import contender
from tasks.scenarios import keep_shops, trial_shards
from tasks.settings import Promotion

log = logging.getLogger(__name__)


def promote_build(
    built: Release, policy: Promotion, trials: int, own_shops: Stored | None
) -> Verdict:
    """Play a build against the current release, and promote it as the policy says.

    Args:
        trials: how many validation scenarios they play.
        own_shops: the user's skeletons, to grow those from. Without any, the current release's are
            used, since it may have been built for shops that the build has never seen.
    """
    home, aim = Home.from_environment(), built.objective
    base, evidence = releases.current_name(home, aim), None
    if base != built.name and (current := _if_whole(home, built)):
        base = current.name
        shops = own_shops or keep_shops(current.read(releases.SKELETONS_FILE))
        evidence = stages.compare(
            trial_shards(shops, trials, seed=0, objective=aim),
            contender(built, name="candidate"),
            contender(current, name="current"),
        )
    with unless_cancelled() as run:
        before, promoted = promotions.judge(
            home, built, base, evidence, "build", run, always=policy == "always"
        )
        verdict = Verdict(aim, built.name, base, evidence, before, promoted)
        announce([verdict])
    return verdict


def _if_whole(home: Home, built: Release) -> Release | None:
    """The release that a build would replace. Any build is better than a damaged one."""
    try:
        current = releases.current_release(home, built.objective)
        current.verify()
    except StoreError as error:
        log.warning("The current release cannot be played against: %s", error)
        return None
    return current
