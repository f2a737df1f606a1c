"""The quality-diversity search, one generation at a time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from evolution import operators
from evolution.archive import SPECIALISING, Archive, FitnessArchive
from evolution.behaviour import crowding, novelty
from evolution.briefs import brief_for
from evolution.drafts import Draft, ask, measure
from evolution.evaluator import Evaluator, Screen
from evolution.grid import Grid
from evolution.member import Member
from evolution.mirrored_tuning import tune_by_mirroring
from evolution.niches import weak_niche
from evolution.proposer import Proposer
from evolution.settings import SPECIALISTS_TRIED, TUNED_FROM_BEST, EvolutionSettings, Variant
from evolution.tuning import tune
from sim.errors import DsevolveError
from sim.rules.compiler import compile_rules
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

    def seed_archive(self, *others: Proposer) -> Archive:
        """Ask the personas for first rules, of any other proposers too, and fix the grid."""
        rng = np.random.default_rng([self.seed, 0])
        brief = brief_for(self.evaluator.objective)
        personas = brief.personas if self.variant.personas else (brief.neutral,)
        count = self.settings.seeds_per_persona * len(brief.personas)
        requests = operators.persona_seeds(personas, count, rng)
        drafts = [draft for each in (self.proposer, *others) for draft in ask(each, requests)]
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
        tuned = self._admit(archive, self._generalist(archive, rng), number)
        for _ in range(self.settings.specialists):
            tuned += self._admit(archive, self._specialist(archive, rng), number, screened=False)
        return bred + tuned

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

    def _generalist(self, archive: Archive, rng: np.random.Generator) -> list[Draft]:
        best = archive.elites()[:TUNED_FROM_BEST]
        parent = best[operators.favouring_first(len(best), 1, rng)[0]]
        return self._tuned(parent, np.arange(len(self.evaluator.origins)), "tuning", rng)

    def _specialist(self, archive: Archive, rng: np.random.Generator) -> list[Draft]:
        """Whichever of the best rules and latest specialists leads in a niche, tuned for it."""
        rivals = archive.elites()[:TUNED_FROM_BEST] + archive.specialists(SPECIALISTS_TRIED)
        rules = [parse(member.text) for member in rivals]
        niche = weak_niche(self.evaluator, rules[0], rng, fewest=self.settings.tuning_scenarios)
        parent = rivals[self.evaluator.fitness_on(niche, compile_rules(rules)).argmin()]
        return self._tuned(parent, niche, SPECIALISING, rng)

    def _tuned(
        self, parent: Member, pool: NDArray[np.int64], operator: str, rng: np.random.Generator
    ) -> list[Draft]:
        name, tuner = (
            ("mirrored-es", tune_by_mirroring)
            if self.evaluator.objective.per_job
            else ("cma-es", tune)
        )
        text = tuner(
            parse(parent.text),
            self.evaluator,
            pool,
            iterations=self.settings.tuning_iterations,
            scenarios=self.settings.tuning_scenarios,
            seed=int(rng.integers(2**31)),
        )
        lineage = operator, parent.persona, (parent.id,), name
        return [Draft(text, parent.idea, *lineage)] if text else []


def _with_novelty(members: Sequence[Member], values: Sequence[float]) -> list[Member]:
    return [replace(member, novelty=value) for member, value in zip(members, values, strict=True)]
