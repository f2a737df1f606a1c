"""From requests to drafts, and from drafts to measured members."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from evolution.evaluator import Evaluation, Evaluator
from evolution.ideas import idea_of
from evolution.member import Member
from evolution.proposer import Proposer, Request
from sim.errors import RuleError
from sim.rules.language import Rule, parse


class Draft(NamedTuple):
    """A rule that has not been measured. An empty `idea` is worked out from the rule."""

    text: str
    idea: str
    operator: str
    persona: str
    parents: tuple[str, ...]
    model: str


def ask(proposer: Proposer, requests: Sequence[Request]) -> list[Draft]:
    """The rules that a proposer writes, with their lineage."""
    return [
        Draft(
            proposal.text,
            proposal.idea,
            request.operator,
            request.persona.name if request.persona else request.parents[0].persona,
            tuple(parent.id for parent in request.parents),
            proposer.name,
        )
        for request, proposal in zip(requests, proposer.propose(requests), strict=True)
        if proposal
    ]


def is_valid(draft: Draft) -> bool:
    """Whether its text is a rule, and within the limits."""
    try:
        parse(draft.text)
    except RuleError:
        return False
    return True


def measure(
    drafts: Sequence[Draft],
    evaluate: Callable[[Sequence[Rule]], list[Evaluation | None]],
    *,
    generation: int,
    known: Mapping[str, Member],
) -> list[Member | None]:
    """A member for each draft, or None if it is invalid or fails. New ones have no novelty yet.

    Args:
        known: members that need not be measured again, by id.
    """
    rules: dict[int, Rule] = {}
    for index, draft in enumerate(drafts):
        with suppress(RuleError):
            rules[index] = parse(draft.text)
    new: dict[Rule, Draft] = {}
    for index, rule in rules.items():
        if rule.id not in known:
            new.setdefault(rule, drafts[index]._replace(text=rule.text))
    members = dict(known) | {
        rule.id: Member(
            id=rule.id,
            generation=generation,
            novelty=0.0,
            **draft._replace(idea=draft.idea or idea_of(rule))._asdict(),
            **found._asdict(),
        )
        for (rule, draft), found in zip(new.items(), evaluate(list(new)), strict=True)
        if found
    }
    return [
        members.get(rules[index].id) if index in rules else None for index in range(len(drafts))
    ]


def measured_again(members: Sequence[Member], evaluator: Evaluator) -> list[Member]:
    """Members with the figures of other reference scenarios. One that fails there ranks last.

    Each keeps its signature, so that none drops out of the lineage as another's double.
    """
    found = evaluator.evaluate([parse(member.text) for member in members])
    worst = max(each.fitness for each in found if each)
    return [
        replace(member, **each._replace(signature=member.signature)._asdict())
        if each
        else replace(member, fitness=worst)
        for member, each in zip(members, found, strict=True)
    ]
