"""What a search is to do, whether it is ours or a rival's."""

from functools import lru_cache

from pydantic import BaseModel, ConfigDict

from evolution.evaluator import Evaluator
from evolution.settings import EvolutionSettings, Variant
from rules_store.home import Stored
from tasks.proposers import Author
from tasks.scenarios import Shard, splits_of


class SearchPlan(BaseModel):
    """All that decides the course of a search."""

    model_config = ConfigDict(frozen=True)

    skeletons: Stored
    settings: EvolutionSettings
    seed: int
    variant: Variant
    author: Author | None

    def evaluator(self) -> Evaluator:
        """Fitness over the first training scenarios, at least one of each skeleton."""
        skeletons = len(splits_of(self.skeletons).skeletons["train"])
        count = max(self.settings.reference_scenarios, skeletons)
        return _evaluator(
            Shard(skeletons=self.skeletons, seed=self.seed, split="train", first=0, end=count)
        )


@lru_cache(maxsize=1)
def _evaluator(reference: Shard) -> Evaluator:
    return Evaluator(list(reference.scenarios().values()))
