"""Deciding whether a build becomes current."""

import logging

from flows import stages, twin_stages
from flows.supervision import unless_cancelled
from flows.verdicts import Verdict, announce
from rules_store import promotions, releases
from rules_store.home import Home, Stored
from rules_store.releases import Release
from sim.errors import StoreError
from sim.model.objective import Objective
from tasks.plant_settings import PLANT_PROFILES
from tasks.releasing import contender
from tasks.scenarios import keep_shops, trial_shards, twins_in
from tasks.settings import BUILD_TRIALS, BuildProfile, Promotion

log = logging.getLogger(__name__)


def promote_build(
    built: Release, policy: Promotion, profile: BuildProfile, own_shops: Stored | None
) -> Verdict:
    """Play a build against the current release, and promote it as the policy says.

    Any build is better than a damaged release.

    Args:
        profile: says on how many scenarios they play.
        own_shops: the user's skeletons or twins, to draw those from. Without any, the current
            release's are used, since it may have been built for shops that the build never saw.
    """
    home, aim = Home.from_environment(), built.objective
    base, evidence = releases.current_name(home, aim, built.plant), None
    if base != built.name and (current := _if_whole(home, aim, built.plant)):
        base = current.name
        shops = own_shops or keep_shops(current.read(releases.SKELETONS_FILE))
        pair = [contender(built, name="candidate"), contender(current, name="current")]
        if twins_in(shops):
            evidence = twin_stages.gate(shops, pair, PLANT_PROFILES[profile], 0, aim)
        else:
            trials = trial_shards(shops, BUILD_TRIALS[profile], seed=0, objective=aim)
            evidence = stages.compare(trials, *pair)
    with unless_cancelled() as run:
        before, promoted = promotions.judge(
            home, built, base, evidence, "build", run, always=policy == "always"
        )
        verdict = Verdict(aim, built.name, base, evidence, before, promoted, plant=built.plant_name)
        announce([verdict])
    return verdict


def starting_point(home: Home, aim: Objective, plant: str | None) -> Release:
    """The release in use, or the shipped one if that is damaged."""
    return _if_whole(home, aim, plant) or releases.find(home, "shipped", aim)


def _if_whole(home: Home, aim: Objective, plant: str | None) -> Release | None:
    """The release that a candidate would replace."""
    try:
        current = releases.current_release(home, aim, plant)
        current.verify()
    except StoreError as error:
        log.warning("The current release cannot be used: %s", error)
        return None
    return current
