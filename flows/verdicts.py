"""Deciding whether a build becomes current, and announcing what became of any candidate."""

import logging

from flows import stages
from flows.artifacts import publish_verdicts
from flows.supervision import unless_cancelled
from rules_store import promotions, releases
from rules_store.home import Home, Stored
from rules_store.releases import Release
from selector.evaluation.evidence import Evidence
from sim.errors import StoreError
from tasks.releasing import contender
from tasks.scenarios import keep_shops, trial_shards
from tasks.settings import Promotion

log = logging.getLogger(__name__)


def announced(
    candidate: Release, base: str, evidence: Evidence | None, *, promoted: bool
) -> dict[str, object]:
    """Log a verdict, and give it as the rows of its artifact.

    Args:
        base: the release that was current, against which the `evidence` was gathered.
    """
    aim = candidate.objective
    fate = "is current" if promoted else "was not promoted"
    against = f". Against {base} it has {evidence}" if evidence else ""
    log.info("Verdict for %s: %s %s%s", aim.name, candidate.name, fate, against)
    verdict: dict[str, object] = {
        "objective": aim.name,
        "candidate": candidate.name,
        "promoted": promoted,
        "evidence": str(evidence or "none, since there was no other release to play against"),
    }
    if promoted and evidence and not evidence.better:
        verdict["warning"] = warning = promotions.rollback_note(candidate, base, evidence)
        log.warning("%s", warning, extra={"in_summary": True})
    return verdict


def promote_build(built: Release, policy: Promotion, trials: int, own_shops: Stored | None) -> None:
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
        if policy == "if-better" and evidence:
            promoted = promotions.judge(home, built, base, evidence, "build", run)
        else:
            promotions.replace(home, built, base, evidence, run)
            promoted = True
    publish_verdicts([announced(built, base, evidence, promoted=promoted)])


def _if_whole(home: Home, built: Release) -> Release | None:
    """The release that a build would replace. Any build is better than a damaged one."""
    try:
        current = releases.current_release(home, built.objective)
        current.verify()
    except StoreError as error:
        log.warning("The current release cannot be played against: %s", error)
        return None
    return current
