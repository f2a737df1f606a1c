"""Scenarios are not stored: any task can regenerate them from the skeletons and a seed."""

from functools import lru_cache
from pathlib import Path

from pydantic import BaseModel, ConfigDict, TypeAdapter

from rules_store.home import Home, Stored
from sim.scenario import Scenario
from sim.scenarios.splits import HELD_OUT, Split, Splits, read_skeletons
from tasks.settings import BuildSettings

_SHOPS = TypeAdapter(list[Scenario])


class Shard(BaseModel):
    """A run of consecutive scenarios of one split."""

    model_config = ConfigDict(frozen=True)

    skeletons: Stored
    seed: int
    split: Split
    first: int
    end: int

    def __str__(self) -> str:
        return f"{self.split} {self.first}-{self.end - 1}"

    def scenarios(self) -> dict[int, Scenario]:
        """The scenarios, by their index in the split."""
        splits = splits_of(self.skeletons)
        return {
            i: splits.scenario(self.split, i, seed=self.seed) for i in range(self.first, self.end)
        }


def store_skeletons(folder: Path | None) -> Stored:
    """Copy the skeletons into the home. It is never cached, so an edited file is noticed."""
    content = _SHOPS.dump_json(read_skeletons(folder), exclude_defaults=True)
    stored = Home.from_environment().put("skeletons", content, ".json")
    splits_of(stored)
    return stored


@lru_cache(maxsize=2)
def splits_of(skeletons: Stored) -> Splits:
    """The splits of stored skeletons."""
    return Splits(_SHOPS.validate_json(Home.from_environment().get(skeletons)))


def shards(
    skeletons: Stored, splits: tuple[Split, ...], settings: BuildSettings, seed: int
) -> list[Shard]:
    """The shards of some splits. Held-out scenarios are the same for every seed."""
    return [
        Shard(
            skeletons=skeletons,
            seed=0 if split in HELD_OUT else seed,
            split=split,
            first=first,
            end=min(first + settings.shard_size, settings.scenarios[split]),
        )
        for split in splits
        if splits_of(skeletons).skeletons[split]
        for first in range(0, settings.scenarios[split], settings.shard_size)
    ]
