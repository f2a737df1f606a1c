"""What became of a candidate, in the same words for the console, the log and the artifact."""

import logging
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas import filters
from prefect.client.schemas.actions import ArtifactCreate, ArtifactUpdate, LogCreate

from flows.hosting.paging import every
from flows.reports import Report, answer, lower_or_higher, scale_note, text
from rules_store.releases import Release
from selector.evaluation.evidence import Evidence
from selector.evaluation.tallies import NO_COST_BEFORE
from sim.errors import printable
from sim.model.objective import MAKESPAN, Objective

KEY = "verdict"
NOTHING_TO_LEARN = (
    "There is no plant to learn. Open a live shop, or put a plant's files in the home's scenarios."
)
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Verdict:
    """Releases are given by name.

    Attributes:
        base: the release that was current when the `evidence` against it was gathered. There is
            none if that was damaged, or was the candidate itself.
        before: the release that was current when the verdict fell.
        promoted: whether the candidate is current after it.
        work: a sentence on what making the candidate took.
        plant: the name of the plant that it is for, unless it is for any.
        stand_in: the release that it met in place of a damaged `base`.
    """

    objective: Objective
    candidate: str
    base: str
    evidence: Evidence | None
    before: str
    promoted: bool
    work: str = ""
    plant: str | None = None
    stand_in: str | None = None

    @property
    def purpose(self) -> str:
        """The objective, and any plant."""
        return self.objective.name + (f" at {printable(self.plant)}" if self.plant else "")

    @property
    def fate(self) -> str:
        """What happened, in a sentence."""
        release, aim = f"Release {self.candidate}", self.purpose
        if self.before == self.candidate:
            return f"{release} was already current for {aim}, so nothing changed."
        if self.promoted:
            return f"{release} is now current for {aim}, in place of {self.before}."
        if self.before == self.base and self.evidence and self.evidence.better:
            return (
                f"{release} was not promoted: someone has lately gone back to {self.before}, which "
                f"stays current for {aim}."
            )
        why = "it did not beat"
        if self.before != self.base:
            why = "it was not compared with"
        elif self.stand_in:
            why = f"it did not beat {self.stand_in}, which stood in for the damaged"
        elif self.evidence and self.evidence.low > 0:
            why = "it won on the twin, but on the real orders it lost to"
        return f"{release} was not promoted: {why} {self.before}, which stays current for {aim}."

    @property
    def reason(self) -> str:
        """How it did against the `base`. Empty if it is that."""
        if (evidence := self.evidence) is None:
            damaged = f"They could not be compared, since {self.base} is damaged."
            return "" if self.base == self.candidate else damaged
        against, title = f"Against {self.stand_in or self.base}", self.objective.title
        runs = "validation scenarios" if evidence.late is None else "runs of the plant's twin"
        if evidence.late is not None and evidence.low == evidence.high in (0, NO_COST_BEFORE):
            found = "was the same in each" if evidence.low == 0 else "was higher than that one's 0"
            real = _on_real_weeks(evidence)
            return f"{against}, on {evidence.scenarios} {runs}, its {title} {found}.{real}"
        gain, best, worst = (
            lower_or_higher(percent, 2) for percent in (evidence.gain, evidence.high, evidence.low)
        )
        noise = "within" if evidence.low <= 0 <= evidence.high else "beyond"
        return (
            f"{against}, on {evidence.scenarios} {runs}, its {title} was {gain}, which is {noise} "
            f"the noise (95% interval: {best} to {worst}).{_on_real_weeks(evidence)}"
        )

    @property
    def advice(self) -> str:
        """How to overrule it. The command names a release, so that it is still right later."""
        if not self.promoted:
            return f"To use it anyway: dsevolve releases promote {self.candidate}"
        if self.evidence is None or self.evidence.better or self.before == self.candidate:
            return ""
        needs_flag = self.before == "shipped" and self.objective is not MAKESPAN
        flag = f" --objective {self.objective.name}" if needs_flag else ""
        flag += f" --plant {shlex.quote(printable(self.plant))}" if self.plant else ""
        return f"To go back: dsevolve releases promote {self.before}{flag}"

    def __str__(self) -> str:
        return "\n".join(filter(None, (self.fate, self.reason, self.work, self.advice)))


def _on_real_weeks(evidence: Evidence) -> str:
    if evidence.late is None:
        return ""
    if evidence.real_gain is None:
        return " The plant has too short a history to replay any of it."
    days = round(evidence.real_days or 0)
    period = f"the last {days} real days" if days > 1 else "the last real orders"
    in_words = {0.0: "the same", NO_COST_BEFORE: "higher"}
    gain = in_words.get(evidence.real_gain, lower_or_higher(evidence.real_gain, 2))
    return (
        f" On {period}, unseen in training, it was {gain}, "
        f"with {evidence.real_late:.1f} late orders against {evidence.real_late_before:.1f}."
    )


def report_of(verdicts: Sequence[Verdict]) -> Report:
    """Each objective's fate, and then the reasons."""
    blocks = [answer(each.fate) for each in verdicts]
    for each in verdicts:
        blocks += [f"### For {text(each.purpose)}"] * (len(verdicts) > 1)
        note = scale_note(each.objective) if each.evidence and each.evidence.late is None else ""
        blocks += map(text, (each.reason, each.advice, each.work, note))
    fates = (f"{v.purpose}: {'' if v.promoted else 'not '}current" for v in verdicts)
    return Report(text(f"The new release for {'; for '.join(fates)}"), blocks)


def announce(verdicts: Sequence[Verdict]) -> None:
    """Log the verdicts, and publish them as one artifact."""
    if not verdicts:
        log.info(NOTHING_TO_LEARN)
        Report("Nothing to learn from", [answer(NOTHING_TO_LEARN)]).publish(KEY)
        return
    for verdict in verdicts:
        log.info("Verdict: %s", verdict, extra={"in_summary": True})
    report_of(verdicts).publish(KEY)


def retract(client: SyncPrefectClient, run: UUID, restored: Sequence[Release]) -> None:
    """Replace a cancelled run's verdict, and say so in its log.

    Args:
        restored: the releases that are current again, now that its promotions are undone.
    """
    fate = "The run was cancelled, so no release of its own stays current."
    again = [
        f"Release {each.name} is current again for {each.objective.name}." for each in restored
    ]
    report = Report("Cancelled: nothing was promoted", [answer(fate), *map(text, again)])
    published = every(
        client.read_artifacts,
        artifact_filter=filters.ArtifactFilter(
            key=filters.ArtifactFilterKey(any_=[KEY]),
            flow_run_id=filters.ArtifactFilterFlowRunId(any_=[run]),
        ),
    )
    for artifact in published:
        client.update_artifact(
            artifact.id, ArtifactUpdate(data=report.markdown, description=report.title)
        )
    if not published:
        client.create_artifact(
            ArtifactCreate(
                key=KEY,
                type="markdown",
                data=report.markdown,
                description=report.title,
                flow_run_id=run,
            )
        )
    message = " ".join(["The verdict is withdrawn.", fate, *again])
    client.create_logs(
        [
            LogCreate(
                name=log.name,
                level=logging.WARNING,
                message=message,
                timestamp=datetime.now(UTC),  # type: ignore[arg-type]
                flow_run_id=run,
            )
        ]
    )
