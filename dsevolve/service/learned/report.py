"""What has been learned for a live shop, and going back to the release before."""

from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from pydantic import BaseModel, Field, TypeAdapter, ValidationError

from dsevolve.service.learned import wording
from dsevolve.service.refusals import Refusal
from dsevolve.service.replies import Candidate
from dsevolve.service.session import Session
from rules_store import plants, promotions, refreshes, releases
from rules_store.home import Home
from rules_store.plants import Plant
from rules_store.releases import Release
from selector.evaluation.evidence import Evidence
from sim.errors import DsevolveError
from sim.model.objective import OBJECTIVES, Objective
from sim.twin import Likeness

# Where the record of a release's search sets the twin beside the real history.
LIKENESS_KEY = "likeness"
MOST_VERDICTS = 14


class Verdict(BaseModel):
    """What became of a candidate, or a change that someone made."""

    recorded: datetime
    outcome: wording.Outcome
    release: str
    reason: str
    evidence: Evidence | None


class WayBack(BaseModel):
    """What `POST /shops/{id}/learned/back` would do."""

    release: str = Field(description="The one that would be given up. Send it with the request.")
    to: str = Field(description="The one that would plan the shop instead.")
    to_created: datetime | None = Field(description="Null if that is for any plant.")
    is_shared: bool = Field(description="Whether other shops of the plant would go back too.")
    held_days: int = Field(description="For how long no refresh would replace it.")


class Learned(BaseModel):
    """The release that plans a shop, what it gained, and what has been tried since."""

    sentence: str = Field(description="What was learned and gained, or else what the shop uses.")
    next: str | None = Field(
        default=None, description="When it will next learn, or why it will not."
    )
    release: str | None = Field(default=None, description="Null for a shop with a fixed rule.")
    plant: str | None = Field(
        default=None, description="The name of the plant that it was learned for."
    )
    created: datetime | None = Field(
        default=None, description="When it was learned for that plant."
    )
    is_in_force: bool = Field(default=True, description="False until a decision has taken it up.")
    problem: str | None = Field(
        default=None, description="Set if a damaged release is being passed over."
    )
    evidence: Evidence | None = Field(
        default=None, description="How it did against the release before."
    )
    likeness: list[Likeness] = []
    verdicts: list[Verdict] = Field(default=[], description="The last 14, newest first.")
    held_until: datetime | None = Field(
        default=None, description="Until when no refresh replaces it."
    )
    way_back: WayBack | None = None


def learned(session: Session) -> Learned:
    """How things stand for the shop's objective."""
    row, state = session.row, session.moment.timeline.head
    if row.rule:
        return Learned(sentence=wording.own_rule(Candidate.model_validate_json(row.rule).rule))
    home, aim = session.context.active_release.home, OBJECTIVES[row.objective]
    matches = session.releases.plants(row, state)
    owner = plants.first_with_release(home, matches, aim)
    key = owner.key if owner else None
    release, ideas = session.context.active_release.in_use(aim, key)
    whose = [plant.key for plant in matches] + ([] if owner or aim.is_sum else [None])
    rows = [each for plant in whose for each in promotions.outcomes(home, aim, plant)]
    rows.sort(key=lambda each: each["recorded"], reverse=True)
    held_until = promotions.held_until(home, aim, matches[0].key) if matches else None
    decided_by = state.switch and state.switch.decision.release
    is_damaged = release.name != releases.current_name(home, aim, key)
    general = Learned(
        sentence=wording.what_is_used(
            release, has_gone_back=any(each["held_until"] for each in rows)
        ),
        next=wording.what_comes_next(aim, refreshes.read(home), held_until),
        release=release.name,
        is_in_force=decided_by in (None, release.manifest.id),
        problem="The newest rules are damaged, so earlier ones are in use." if is_damaged else None,
        verdicts=[_verdict(each, aim) for each in rows[:MOST_VERDICTS]],
        held_until=held_until and held_until.replace(tzinfo=UTC),
        way_back=_way_back(home, aim, owner, row.id) if owner else None,
    )
    if release.plant is None:
        return general
    trials = (promotions.evidence_in(each) for each in rows if each["release"] == release.name)
    evidence = next(filter(None, trials), None)
    own = {
        "sentence": wording.what_was_learned(release, ideas[release.manifest.best_rule], evidence),
        "plant": release.plant_name,
        "created": release.manifest.created,
        "evidence": evidence,
        "likeness": _likeness(release),
    }
    return general.model_copy(update=own)


def _verdict(row: dict[str, Any], objective: Objective) -> Verdict:
    return Verdict(
        recorded=row["recorded"].replace(tzinfo=UTC),
        outcome=wording.outcome_of(row),
        release=row["release"],
        reason=wording.reason_for(row, objective),
        evidence=promotions.evidence_in(row),
    )


def _likeness(release: Release) -> list[Likeness]:
    with suppress(ValidationError):
        return TypeAdapter(list[Likeness]).validate_python(
            release.manifest.search.get(LIKENESS_KEY)
        )
    return []


def _way_back(home: Home, objective: Objective, plant: Plant, shop: str) -> WayBack | None:
    """None if there is no release before, or it has been pruned."""
    for name in promotions.predecessors(home, objective, plant.key)[:1]:
        with suppress(DsevolveError):
            before = releases.find(home, name, objective)
            return WayBack(
                release=releases.current_name(home, objective, plant.key),
                to=before.name,
                to_created=before.manifest.created if before.plant else None,
                is_shared=plant.shop != shop,
                held_days=promotions.HELD_DAYS,
            )
    return None


def go_back(session: Session, release: str) -> None:
    """Give up the release that plans the shop. If that has been done already, nothing happens.

    Raises:
        Refusal: another release plans it, or this one is not a plant's.
    """
    row, state = session.row, session.moment.timeline.head
    home, aim = session.context.active_release.home, OBJECTIVES[row.objective]
    matches = [] if row.rule else session.releases.plants(row, state)
    owner = plants.first_with_release(home, matches, aim)
    if owner and promotions.give_up(home, aim, owner.key, release):
        return
    rows = (each for plant in matches for each in promotions.outcomes(home, aim, plant.key))
    if not any((each["action"], each["previous"]) == ("rollback", release) for each in rows):
        raise Refusal("no_way_back", release=release)
