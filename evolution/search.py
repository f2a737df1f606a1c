"""The quality-diversity search, one generation at a time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from evolution import operators
from evolution.archive import Archive
from evolution.behaviour import crowding, novelty
from evolution.evaluator import Evaluator
from evolution.grid import Grid
from evolution.member import Member
from evolution.proposer import Proposer, Request
from evolution.settings import EvolutionSettings
from evolution.tuning import tune
from sim.errors import DsevolveError, RuleError
from sim.rules.language import Rule, parse

TUNED_FROM_BEST = 6


class _Draft(NamedTuple):
    """A rule that has not been measured."""

    text: str
    idea: str
    operator: str
    persona: str
    parents: tuple[str, ...]
    model: str


@dataclass(frozen=True)
class Search:
    """A generation depends only on the archive, its number and the seed, so any can be redone."""

    proposer: Proposer
    evaluator: Evaluator
    settings: EvolutionSettings
    seed: int

    def seed_archive(self) -> Archive:
        """Ask the personas for first rules, and fix the grid around them."""
        rng = np.random.default_rng([self.seed, 0])
        drafts = self._ask(operators.persona_seeds(self.settings.seeds_per_persona, rng))
        seeds = self._measure(drafts, 0, known=set())
        if not seeds:
            raise DsevolveError(f"{self.proposer.name} wrote no first rule that runs.")
        seeds = list({seed.signature: seed for seed in reversed(seeds)}.values())[::-1]
        seeds = _with_novelty(seeds, crowding(np.array([seed.trace for seed in seeds])).tolist())
        return Archive(Grid.around(seeds, self.settings.bins), seeds)

    def generation(self, archive: Archive, number: int) -> list[Member]:
        """Apply each operator and tune one rule. Returns the members that this added."""
        rng = np.random.default_rng([self.seed, number])
        count = self.settings.children_per_operator

        def admit(drafts: Sequence[_Draft]) -> list[Member]:
            members = self._measure(drafts, number, known=set(archive.members))
            if not members:
                return []
            traces = np.array([elite.trace for elite in archive.elites()])
            distances = novelty(np.array([member.trace for member in members]), traces)
            return archive.add(_with_novelty(members, distances.tolist()))

        first = admit(
            self._ask(
                operators.complementary_crossover(archive, count, rng)
                + operators.elitist_mutation(archive, count, rng)
                + operators.contrastive_mutation(archive, count, rng)
            )
        )
        children = [member for member in first if member.operator == "crossover"]
        refined = admit(self._ask(operators.self_refinement(archive, children, rng)))
        return first + refined + admit(self._tune(archive, rng))

    def _ask(self, requests: Sequence[Request]) -> list[_Draft]:
        return [
            _Draft(
                proposal.text,
                proposal.idea,
                request.operator,
                request.persona.name if request.persona else request.parents[0].persona,
                tuple(parent.id for parent in request.parents),
                self.proposer.name,
            )
            for request, proposal in zip(requests, self.proposer.propose(requests), strict=True)
            if proposal
        ]

    def _tune(self, archive: Archive, rng: np.random.Generator) -> list[_Draft]:
        best = archive.elites()[:TUNED_FROM_BEST]
        parent = best[operators.favouring_first(len(best), 1, rng)[0]]
        texts = tune(
            parse(parent.text),
            self.evaluator,
            iterations=self.settings.tuning_iterations,
            scenarios=self.settings.tuning_scenarios,
            seed=int(rng.integers(2**31)),
        )
        idea = f"{parent.id}, with its constants tuned."
        return [
            _Draft(text, idea, "tuning", parent.persona, (parent.id,), "cma-es") for text in texts
        ]

    def _measure(
        self, drafts: Sequence[_Draft], generation: int, *, known: set[str]
    ) -> list[Member]:
        """Members for the drafts that are valid, new and run. Their novelty is still to come."""
        valid: dict[Rule, _Draft] = {}
        for draft in drafts:
            try:
                rule = parse(draft.text)
            except RuleError:
                continue
            if rule.id not in known:
                valid.setdefault(rule, draft._replace(text=rule.text))
        evaluations = self.evaluator.evaluate(list(valid))
        return [
            Member(
                id=rule.id, generation=generation, novelty=0.0, **draft._asdict(), **found._asdict()
            )
            for (rule, draft), found in zip(valid.items(), evaluations, strict=True)
            if found
        ]


def _with_novelty(members: Sequence[Member], values: Sequence[float]) -> list[Member]:
    return [replace(member, novelty=value) for member, value in zip(members, values, strict=True)]
