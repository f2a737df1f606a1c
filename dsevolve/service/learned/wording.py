"""Releases, evidence and verdicts in a planner's words."""

from datetime import UTC, datetime, timedelta
from typing import Any, Literal

from rules_store import promotions
from rules_store.refreshes import Refreshes
from rules_store.releases import Release
from selector.evaluation.evidence import Evidence
from sim.model.objective import Objective

Outcome = Literal["taken_up", "stayed_out", "chosen", "went_back"]

# Where the record of a release's search has a sentence on what changed.
LEARNED_KEY = "learned"
COSTS = {
    "on_time": "the cost of late orders",
    "tardiness": "lateness in all",
    "flow_time": "time in the shop",
    "makespan": "the time to finish all work",
}
# A nightly refresh that has not begun for so long is not being run.
_SILENCE = timedelta(hours=30)


def _number(value: float) -> str:
    return f"{round(value, 1):,g}"


def _change(gain: float) -> str:
    size = _number(abs(gain)) if abs(gain) >= 0.05 else "under 0.1"
    return f"{size}% {'lower' if gain > 0 else 'higher'}" if gain else "the same"


def _in_trials(evidence: Evidence, objective: Objective) -> str:
    """As in "lateness in all was 9% lower in simulation"."""
    noise = ", which could be luck" if evidence.low <= 0 <= evidence.high else ""
    return f"{COSTS[objective.name]} was {_change(evidence.gain)} in simulation{noise}"


def _late_orders(evidence: Evidence) -> str:
    if evidence.late is None or evidence.late_before is None:
        return ""
    span = f" in {_number(evidence.days)} days" if evidence.days else ""
    late, before = _number(evidence.late), _number(evidence.late_before)
    return f", with {late} late {'order' if late == '1' else 'orders'}{span} instead of {before}"


def what_was_learned(release: Release, idea: str, evidence: Evidence | None) -> str:
    """One sentence on a plant's release: what changed, or its best rule's idea, and the gain."""
    change = release.manifest.search.get(LEARNED_KEY)
    if not (isinstance(change, str) and change.strip()):
        is_a_verb = idea.startswith("Prefers ")
        change = f"The best rule p{idea[1:]}" if is_a_verb else f"The best rule's idea: {idea}"
    gain = evidence and f"; {_in_trials(evidence, release.objective)}{_late_orders(evidence)}"
    return f"{change.strip().rstrip('.')}{gain or ''}."


def what_is_used(release: Release, *, has_gone_back: bool) -> str:
    """One sentence on a release that is for any plant."""
    source = "that dsevolve comes with" if release.is_shipped else "that were built for all shops"
    if has_gone_back:
        return f"This shop has gone back to the general rules {source}."
    return f"Nothing has been learned for this shop yet, so it uses the general rules {source}."


def own_rule(name: str) -> str:
    """One sentence on a shop that no release plans."""
    return f"This shop was opened with one fixed rule, {name}, so it uses nothing that is learned."


def what_comes_next(objective: Objective, nights: Refreshes, held_until: datetime | None) -> str:
    """When the shop will next learn, or why it will not."""
    if held_until:
        return (
            f"Since a planner went back, nothing that is learned at night is taken up until "
            f"{held_until.day} {held_until:%B %Y}."
        )
    latest = max(filter(None, (nights.started, nights.expected_since)), default=None)
    if not (nights.expected_since and latest and datetime.now(UTC) - latest < _SILENCE):
        return (
            "No nightly refresh is running, so nothing more is learned. Whoever looks after "
            "dsevolve can start it with “dsevolve up”, or learn once with “dsevolve refresh”."
        )
    failed = " The last one failed, and “dsevolve status” says why." if nights.failure else ""
    if not objective.is_sum:
        return (
            "At the next nightly refresh, its history helps to improve the rules that all shops "
            f"with this aim share.{failed}"
        )
    return (
        "It learns from its own history at the next nightly refresh. New rules are taken up only "
        f"if they beat these in simulation, and do no worse on its real days.{failed}"
    )


def outcome_of(row: dict[str, Any]) -> Outcome:
    """What a row of the `promotions` table comes to."""
    others: dict[str, Outcome] = {
        "rejected": "stayed_out",
        "promote": "chosen",
        "rollback": "went_back",
    }
    return others.get(row["action"], "taken_up")


def reason_for(row: dict[str, Any], objective: Objective) -> str:
    """Why, in a sentence or two."""
    if row["action"] == "rollback":
        return f"Release {row['previous']} was given up for the one before."
    if row["action"] == "promote":
        return f"It was put in the place of release {row['previous']} by hand."
    if (evidence := promotions.evidence_in(row)) is None:
        return f"It could not be compared with release {row['previous']}."
    trials = _in_trials(evidence, objective)
    said = trials[0].upper() + trials[1:]
    if evidence.real_gain is not None:
        link = "but" if evidence.low > 0 > evidence.real_gain else "and"
        said += f", {link} {_change(evidence.real_gain)} on real days"
    if (row["action"] == "rejected") != evidence.better:
        return f"{said}."
    if not evidence.better:
        return f"{said}. The build was told to take it up in any case."
    cause = "a planner had gone back" if row["held_until"] else "the rules had changed meanwhile"
    return f"{said}. It stayed out because {cause}."
