"""The steps that are not in the paper: pruning and tuning a good rule, for all shops or a niche."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from evolution import operators
from evolution.archive import SPECIALISING, Archive
from evolution.briefs import brief_for
from evolution.drafts import Draft, ask, is_valid
from evolution.evaluator import Evaluator
from evolution.member import Member, fittest_first
from evolution.mirrored_tuning import tune_by_mirroring
from evolution.niches import niche
from evolution.offline import OfflineProposer
from evolution.proposer import Request
from evolution.pruning import pruned
from evolution.settings import (
    FIRST_LOOK,
    JUDGING_STEPS,
    SEEDS_TRIED,
    SPECIALISTS_TRIED,
    TUNED_FROM_BEST,
    EvolutionSettings,
)
from evolution.terms import term_count
from evolution.tuning import tune
from sim.rules.compiler import compile_rules
from sim.rules.language import parse


@dataclass(frozen=True)
class Tuner:
    """Makes drafts from an archive's best rules. `terminals` are those that it may add."""

    evaluator: Evaluator
    settings: EvolutionSettings
    terminals: Collection[str]

    def generalist(self, archive: Archive, number: int, rng: np.random.Generator) -> list[Draft]:
        """One of the best rules, pruned and tuned. In every other generation it is made short."""
        if not self.settings.tuning_iterations:
            return []
        best = archive.elites()[:TUNED_FROM_BEST]
        parent = best[operators.favouring_first(len(best), 1, rng)[0]]
        most_terms = None if number % 2 else brief_for(self.evaluator.objective).short_rule
        everywhere = np.arange(len(self.evaluator.origins))
        return self._tuned(parent, everywhere, "tuning", rng, most_terms)

    def specialists(self, archive: Archive, turn: int, rng: np.random.Generator) -> list[Draft]:
        """Whichever rule leads in a niche, pruned and tuned for it, and the best of its kin."""
        pool = niche(self.evaluator, turn, rng, fewest=self.settings.tuning_scenarios)
        first_rules = fittest_first(m for m in archive.members.values() if m.operator == "seed")
        known = (
            archive.elites()[:TUNED_FROM_BEST]
            + archive.specialists(SPECIALISTS_TRIED)
            + first_rules[:SEEDS_TRIED]
        )
        rivals = list({member.text: member for member in known}.values())
        glimpse = rng.permutation(pool)[:FIRST_LOOK]
        rivals = [rivals[n] for n in self._best_on(glimpse, rivals)[:TUNED_FROM_BEST]]
        parent = rivals[self._best_on(self._judges(pool, rng), rivals)[0]]
        tuned = self._tuned(parent, pool, SPECIALISING, rng)
        return tuned + [each for draft in tuned for each in self._kin(draft, parent, pool, rng)]

    def _kin(
        self, draft: Draft, parent: Member, pool: NDArray[np.int64], rng: np.random.Generator
    ) -> list[Draft]:
        """Short variations of a specialist, which give look-ahead something to choose from."""
        objective, count = self.evaluator.objective, self.settings.kin
        judges, short = self._judges(pool, rng), parse(draft.text)
        most_terms = brief_for(objective).short_rule
        if count and term_count(short.text) > most_terms:
            short = pruned(short, self.evaluator, judges, most_terms=most_terms)
        stock = (replace(parent, text=short.text),)
        requests = [Request("kin", int(n), stock) for n in rng.integers(2**31, size=2 * count)]
        varied = ask(OfflineProposer(self.terminals, objective), requests)
        valid = [each._replace(operator=SPECIALISING) for each in varied if is_valid(each)]
        return [valid[n] for n in self._best_on(judges, valid)[:count]]

    def _judges(self, pool: NDArray[np.int64], rng: np.random.Generator) -> NDArray[np.int64]:
        """As many of some scenarios as it takes to tell like rules apart."""
        return rng.permutation(pool)[: JUDGING_STEPS * self.settings.tuning_scenarios]

    def _best_on(self, pool: NDArray[np.int64], rules: Sequence[Member | Draft]) -> list[int]:
        """The positions of some rules, from the fittest on some scenarios."""
        fitness = self.evaluator.fitness_on(
            pool, compile_rules([parse(each.text) for each in rules])
        )
        return list(np.argsort(fitness, kind="stable").tolist())

    def _tuned(
        self,
        parent: Member,
        pool: NDArray[np.int64],
        operator: str,
        rng: np.random.Generator,
        most_terms: int | None = None,
    ) -> list[Draft]:
        name, tuner = (
            ("mirrored-es", tune_by_mirroring)
            if self.evaluator.objective.is_sum
            else ("cma-es", tune)
        )
        text = tuner(
            pruned(
                parse(parent.text), self.evaluator, self._judges(pool, rng), most_terms=most_terms
            ),
            self.evaluator,
            pool,
            iterations=self.settings.tuning_iterations,
            scenarios=self.settings.tuning_scenarios,
            seed=int(rng.integers(2**31)),
        )
        return [Draft(text, "", operator, parent.persona, (parent.id,), name)] if text else []
