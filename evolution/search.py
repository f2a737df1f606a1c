"""The quality-diversity search, one generation at a time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from evolution import operators
from evolution.archive import SPECIALISING, Archive, FitnessArchive
from evolution.behaviour import crowding, novelty
from evolution.briefs import brief_for
from evolution.drafts import Draft, ask, measure
from evolution.evaluator import Evaluator, Screen
from evolution.fitted_rules import fitted_texts
from evolution.grid import Grid
from evolution.member import Member
from evolution.proposer import Proposer
from evolution.settings import EvolutionSettings, Variant
from evolution.terms import terminals_in
from evolution.tuner import Tuner
from sim.errors import DsevolveError
from sim.rules.language import parse


def restore(
    grid: Grid, members: Sequence[Member], settings: EvolutionSettings, variant: Variant
) -> Archive:
    """The archive that holds these members, in the order in which they were added."""
    if variant.behaviour_space:
        return Archive(grid, members)
    return FitnessArchive(grid, members, size=settings.library_size)


@dataclass(frozen=True)
class Search:
    """A generation depends only on the archive, its number and the seed, so any can be redone."""

    proposer: Proposer
    evaluator: Evaluator
    settings: EvolutionSettings
    seed: int
    variant: Variant = Variant()

    def seed_archive(self, *others: Proposer, given: Sequence[Draft] = ()) -> Archive:
        """Ask the personas for first rules, of any other proposers too, and fix the grid.

        Args:
            given: more first rules, such as a user's own.
        """
        rng = np.random.default_rng([self.seed, 0])
        brief = brief_for(self.evaluator.objective)
        personas = brief.personas if self.variant.personas else (brief.neutral,)
        count = self.settings.seeds_per_persona * len(brief.personas)
        requests = operators.persona_seeds(personas, count, rng)
        drafts = [draft for each in (self.proposer, *others) for draft in ask(each, requests)]
        fitted = fitted_texts(self.evaluator.objective)
        drafts = [
            draft._replace(operator=SPECIALISING) if draft.text in fitted else draft
            for draft in (*drafts, *given)
        ]
        distinct: dict[int, Member] = {}
        for seed in filter(None, measure(drafts, self.evaluator.evaluate, generation=0, known={})):
            distinct.setdefault(seed.signature, seed)
        if not distinct:
            raise DsevolveError(f"{self.proposer.name} wrote no first rule that runs.")
        distances = crowding(np.array([seed.trace for seed in distinct.values()]))
        seeds = _with_novelty(list(distinct.values()), distances.tolist())
        return restore(Grid.around(seeds, self.settings.bins), seeds, self.settings, self.variant)

    def generation(self, archive: Archive, number: int) -> list[Member]:
        """Apply each operator and tune a few rules. Returns the members that this added."""
        rng = np.random.default_rng([self.seed, number])
        count = self.settings.children_per_operator
        # Refinement takes the last generation's children, so that all prompts go out together.
        children = [
            m
            for m in archive.members.values()
            if (m.operator, m.generation) == ("crossover", number - 1)
        ]
        requests = (
            operators.complementary_crossover(archive, count, rng)
            + operators.self_refinement(archive, children, rng)
            + operators.elitist_mutation(archive, count, rng)
            + operators.contrastive_mutation(archive, count, rng)
        )
        bred = self._admit(archive, ask(self.proposer, requests), number)
        tuner = Tuner(self.evaluator, self.settings, self._terminals_in_use(archive))
        tuned = self._admit(archive, tuner.generalist(archive, number, rng), number)
        each = self.settings.specialists
        for turn in range((number - 1) * each, number * each):
            drafts = tuner.specialists(archive, turn, rng)
            tuned += self._admit(archive, drafts, number, screened=False)
        return bred + tuned

    @staticmethod
    def _terminals_in_use(archive: Archive) -> set[str]:
        """Those that the first rules read, a user's own among them."""
        seeds = (member for member in archive.members.values() if member.generation == 0)
        return {name for member in seeds for name in terminals_in(member.text)}

    def _admit(
        self, archive: Archive, drafts: Sequence[Draft], generation: int, *, screened: bool = True
    ) -> list[Member]:
        elites, size = archive.elites(), self.settings.library_size
        screen = None
        if screened and len(elites) >= size:
            screen = Screen(parse(elites[0].text), elites[size - 1].fitness - elites[0].fitness)
        evaluate = partial(self.evaluator.evaluate, screen=screen)
        measured = measure(drafts, evaluate, generation=generation, known=archive.members)
        members = list(filter(None, measured))
        if not members:
            return []
        distances = novelty(
            np.array([m.trace for m in members]), np.array([m.trace for m in elites])
        )
        return archive.add(_with_novelty(members, distances.tolist()))


def _with_novelty(members: Sequence[Member], values: Sequence[float]) -> list[Member]:
    return [replace(member, novelty=value) for member, value in zip(members, values, strict=True)]
