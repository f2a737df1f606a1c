"""What a search is to do, whether it is ours or a rival's."""

from collections.abc import Sequence
from functools import lru_cache, partial

import numpy as np
from pydantic import BaseModel, ConfigDict

from evolution.evaluator import Evaluator
from evolution.settings import EvolutionSettings, Variant
from rules_store.home import Stored
from sim.kernel import Outcomes
from sim.model.objective import MAKESPAN, OBJECTIVES, Objective, ObjectiveName
from sim.rules.compiler import CompiledRule
from tasks import cluster
from tasks.proposers import Author
from tasks.scenarios import Parcel, Shard, splits_of
from tasks.work import roll_out_candidates


class SearchSpec(BaseModel):
    """All the inputs that decide the result of a search.

    `seed` fixes the reference scenarios. A refresh keeps those, and varies its draws by `salt`.
    """

    model_config = ConfigDict(frozen=True)

    skeletons: Stored
    settings: EvolutionSettings
    seed: int
    variant: Variant
    author: Author | None
    salt: int = 0
    objective_name: ObjectiveName = MAKESPAN.name
    portrait: str = ""  # Of the plant, for a model's prompts.

    @property
    def objective(self) -> Objective:
        """What the search minimises."""
        return OBJECTIVES[self.objective_name]

    def terminals(self) -> tuple[str, ...]:
        """What the rules may read."""
        splits = splits_of(self.skeletons)
        shops = [skeleton.scenario for skeleton in splits.skeletons["train"]]
        return self.variant.terminal_names(shops, self.objective, varied=splits.varied)

    def evaluator(self) -> Evaluator:
        """Fitness over the first training scenarios, at least one of each skeleton."""
        count = max(self.settings.reference_scenarios, splits_of(self.skeletons).one_round("train"))
        reference = Shard(
            source=self.skeletons,
            seed=self.seed,
            split="train",
            first=0,
            end=count,
            objective=self.objective_name,
        )
        return _evaluator(reference, cluster.address())


@lru_cache(maxsize=1)
def _evaluator(reference: Shard, address: str | None) -> Evaluator:
    elsewhere = partial(_on_cluster, reference.parcel()) if address else None
    return Evaluator(
        list(reference.scenarios().values()), elsewhere, OBJECTIVES[reference.objective]
    )


def _on_cluster(parcel: Parcel, chosen: Sequence[int], rules: Sequence[CompiledRule]) -> Outcomes:
    plain = [(compiled.rule.text, compiled.constants.tolist()) for compiled in rules]
    width = -(-len(plain) // cluster.slots())
    calls = [
        (parcel, list(chosen), plain[first : first + width])
        for first in range(0, len(plain), width)
    ]
    return np.concatenate(cluster.compute(roll_out_candidates, calls), axis=1)
