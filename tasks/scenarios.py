"""Generated scenarios are not stored: any task can make them again from skeletons and a seed."""

from functools import lru_cache
from pathlib import Path

from pydantic import BaseModel, ConfigDict, TypeAdapter

from rules_store.home import Home, Stored, sha256
from sim.formats import ReadOptions, read_scenario
from sim.scenario import Scenario
from sim.scenarios.splits import HELD_OUT, Split, Splits, read_skeletons, shop_files
from tasks.settings import BuildSettings

# A shard as JSON, and the content of its source.
Parcel = tuple[str, bytes]

VALIDATION_ONE_IN = 4
_SHOPS = TypeAdapter(list[Scenario])


class Shard(BaseModel):
    """Consecutive scenarios of one split, grown from the skeletons in `source`.

    If it has a `name`, `source` is one of the user's own scenarios instead, taken as it is.
    """

    model_config = ConfigDict(frozen=True)

    source: Stored
    seed: int
    split: Split
    first: int
    end: int
    name: str | None = None

    def __str__(self) -> str:
        return self.name or f"{self.split} {self.first}-{self.end - 1}"

    @property
    def key(self) -> str:
        """What a release lists the shard's labels under."""
        return sha256(self.model_dump_json().encode())[:16]

    def parcel(self) -> Parcel:
        """All that another machine needs to make the scenarios."""
        return self.model_dump_json(), Home.from_environment().get(self.source)

    def scenarios(self) -> dict[int, Scenario]:
        """The scenarios, by their index in the split."""
        return unpacked(self.parcel())[1]


def unpacked(parcel: Parcel) -> tuple[Shard, dict[int, Scenario]]:
    """A parcel's shard and scenarios."""
    shard = Shard.model_validate_json(parcel[0])
    if shard.name:
        return shard, dict(enumerate(_SHOPS.validate_json(parcel[1])))
    splits, indices = _splits(parcel[1]), range(shard.first, shard.end)
    return shard, {index: splits.scenario(shard.split, index, seed=shard.seed) for index in indices}


@lru_cache(maxsize=2)
def _splits(skeletons: bytes) -> Splits:
    return Splits(_SHOPS.validate_json(skeletons))


def splits_of(skeletons: Stored) -> Splits:
    """The splits of stored skeletons."""
    return _splits(Home.from_environment().get(skeletons))


def keep_shops(content: bytes) -> Stored:
    """Store a JSON list of shops."""
    return Home.from_environment().put("skeletons", content, ".json")


def store_skeletons(folder: Path | None, options: ReadOptions | None = None) -> Stored:
    """Copy the skeletons into the home. It is never cached, so an edited file is noticed."""
    content = _SHOPS.dump_json(read_skeletons(folder, options), exclude_defaults=True)
    _splits(content)
    return keep_shops(content)


def own_shards(folder: Path) -> list[Shard]:
    """A shard for each scenario file. Its content decides for good whether it is for validation."""
    found: dict[str, Shard] = {}
    for scenario in map(read_scenario, shop_files(folder)):
        source = keep_shops(_SHOPS.dump_json([scenario], exclude_defaults=True))
        # Without the name, so that a copy of a file cannot land on the other side.
        digest = sha256(scenario.model_dump_json(exclude={"name"}, exclude_defaults=True).encode())
        split: Split = "train" if int(digest, 16) % VALIDATION_ONE_IN else "validation"
        shard = Shard(
            source=source, seed=int(digest[:7], 16), split=split, first=0, end=1, name=scenario.name
        )
        found.setdefault(digest, shard)
    return list(found.values())


def stretch(skeletons: Stored, split: Split, indices: range, *, seed: int) -> list[Shard]:
    """Shards over some of a split's scenarios, as many to each as the range's step."""
    return [
        Shard(
            source=skeletons,
            seed=seed,
            split=split,
            first=first,
            end=min(first + indices.step, indices.stop),
        )
        for first in indices
    ]


def shards(
    skeletons: Stored, splits: tuple[Split, ...], settings: BuildSettings, seed: int
) -> list[Shard]:
    """The shards of some splits. Held-out scenarios are the same for every seed."""
    return [
        shard
        for split in splits
        if splits_of(skeletons).skeletons[split]
        for shard in stretch(
            skeletons,
            split,
            range(0, settings.scenarios[split], settings.shard_size),
            seed=0 if split in HELD_OUT else seed,
        )
    ]


def trial_shards(skeletons: Stored, count: int, *, seed: int) -> list[Shard]:
    """Validation scenarios far beyond those that any training stops by."""
    first = 1_000_000
    return stretch(skeletons, "validation", range(first, first + count, 20), seed=seed)
