"""Generated scenarios are not stored: any task can make them again from a source and a seed.

A source is some skeletons, or the records that plants' twins are drawn from.
"""

from collections.abc import Sequence
from contextlib import closing
from functools import lru_cache
from operator import not_
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from plant_tables.folders import read_skeletons, shop_files
from plant_tables.loading import read_scenario
from plant_tables.options import ReadOptions
from rules_store.history import history
from rules_store.home import Home, Stored, sha256
from rules_store.journal import Journal
from sim.generation.episodes import episodes
from sim.generation.splits import HELD_OUT, Split, Splits
from sim.model.objective import MAKESPAN, OBJECTIVES, Objective, ObjectiveName
from sim.model.scenario import Scenario
from sim.twin import Drawn, PlantRecord, Twin, is_plant
from sim.twin.splits import TwinSplits
from tasks.settings import BuildSettings

# A shard as JSON, and the content of its source.
Parcel = tuple[str, bytes]

VALIDATION_ONE_IN = 4
EPISODES_PER_SHOP = MOST_CLOSED_SHOPS = 20
_SHOPS = TypeAdapter(list[Scenario])


class _WithVaried(BaseModel):
    """Stored skeletons that varied shops are mixed with. Others are stored as a bare list."""

    shops: list[Scenario]
    varied: Literal[True]


class Twins(BaseModel):
    """The source of plants' twins. `rule` is the text of the one in use when it was stored."""

    records: list[PlantRecord]
    rule: str


_Source = list[Scenario] | _WithVaried | Twins
SOURCE = TypeAdapter[_Source](_Source)


class Shard(BaseModel):
    """Consecutive scenarios of one split, grown from the skeletons in `source`.

    If it has a `name`, `source` is one of the user's own scenarios instead, taken as it is. If it
    `is_real`, its scenarios are replays of the weeks that the twins in `source` hold out.
    """

    model_config = ConfigDict(frozen=True)

    source: Stored
    seed: int
    split: Split
    first: int
    end: int
    name: str | None = None
    objective: ObjectiveName = MAKESPAN.name
    is_real: bool = Field(default=False, exclude_if=not_)

    def __str__(self) -> str:
        kind = "real weeks" if self.is_real else self.split
        return self.name or f"{kind} {self.first}-{self.end - 1}"

    @property
    def key(self) -> str:
        """What a release lists the shard's labels under."""
        return sha256(self.model_dump_json().encode())[:16]

    def parcel(self) -> Parcel:
        """All that another machine needs to make the scenarios."""
        return self.model_dump_json(), Home.from_environment().get(self.source)

    def scenarios(self) -> dict[int, Scenario | Drawn]:
        """The scenarios, by their index in the split."""
        return unpacked(self.parcel())[1]


def unpacked(parcel: Parcel) -> tuple[Shard, dict[int, Scenario | Drawn]]:
    """A parcel's shard and scenarios."""
    shard = Shard.model_validate_json(parcel[0])
    if shard.name:
        return shard, dict(enumerate(_SHOPS.validate_json(parcel[1])))
    splits, indices = _splits(parcel[1]), range(shard.first, shard.end)
    if shard.is_real and isinstance(splits, TwinSplits):
        return shard, {index: splits.replay(index) for index in indices}
    aim = OBJECTIVES[shard.objective]
    return shard, {
        index: splits.scenario(shard.split, index, seed=shard.seed, objective=aim)
        for index in indices
    }


@lru_cache(maxsize=2)
def _splits(source: bytes) -> Splits | TwinSplits:
    stored = SOURCE.validate_json(source)
    if isinstance(stored, Twins):
        return TwinSplits([Twin(record, stored.rule) for record in stored.records])
    return Splits(stored) if isinstance(stored, list) else Splits(stored.shops, varied=True)


def splits_of(source: Stored) -> Splits | TwinSplits:
    """The splits of a stored source."""
    return _splits(Home.from_environment().get(source))


def twins_in(source: Stored) -> list[Twin]:
    """Those of a stored source. Skeletons have none."""
    splits = splits_of(source)
    return splits.twins if isinstance(splits, TwinSplits) else []


def fullest_twin(source: Stored) -> Twin:
    """The one with real weeks to replay, if any has, and with the most jobs."""
    return max(twins_in(source), key=lambda t: (t.has_real_weeks, len(t.scenario.jobs)))


def store_twins(records: Sequence[PlantRecord], rule: str) -> Stored:
    """Copy plants' records into the home."""
    twins = Twins(records=list(records), rule=rule)
    return keep_shops(SOURCE.dump_json(twins, exclude_defaults=True))


def keep_shops(content: bytes) -> Stored:
    """Store shops that are in JSON."""
    return Home.from_environment().put("skeletons", content, ".json")


def store_skeletons(
    folder: Path | None, options: ReadOptions | None = None, *, varied: bool = False
) -> Stored:
    """Copy the skeletons into the home. It is never cached, so an edited file is noticed."""
    return store_shops(read_skeletons(folder, options), varied=varied)


def store_shops(shops: list[Scenario], *, varied: bool = False) -> Stored:
    """The same for skeletons that have been read."""
    stored = _WithVaried(shops=shops, varied=True) if varied else shops
    content = SOURCE.dump_json(stored, exclude_defaults=True)
    _splits(content)
    return keep_shops(content)


def own_shards(folder: Path, objective: Objective = MAKESPAN) -> list[Shard]:
    """A shard for each scenario file. Its content decides for good whether it is for validation.

    For a sum over jobs, plants are passed over, since each is learned from its own twin. So are
    files without due dates, if the objective needs them.
    """
    found: dict[str, Shard] = {}
    for scenario in map(read_scenario, shop_files(folder)):
        # Without the name, so that a copy of a file cannot land on the other side.
        digest = sha256(scenario.model_dump_json(exclude={"name"}, exclude_defaults=True).encode())
        if scenario.suits(objective) and not (objective.is_sum and is_plant(scenario)):
            found.setdefault(digest, _own_shard(scenario, digest, objective))
    return list(found.values())


def live_shards(home: Home) -> list[Shard]:
    """For makespan, a shard for each of the last episodes in which live shops finished work."""
    journal = Journal.existing(home)
    if journal is None:
        return []
    found = []
    with closing(journal):
        shops = journal.shops(closed=False) + journal.shops(closed=True)[-MOST_CLOSED_SHOPS:]
        for shop in shops:
            worked = list(filter(_has_actual_times, episodes(history(journal, shop))))
            # An episode grows while it is the last, so its name decides its side instead.
            found += [
                _own_shard(episode, sha256(f"{shop.number} {episode.name}".encode()), MAKESPAN)
                for episode in worked[-EPISODES_PER_SHOP:]
            ]
    return found


def _has_actual_times(scenario: Scenario) -> bool:
    return any(operation.actual for job in scenario.jobs for operation in job.operations)


def _own_shard(scenario: Scenario, digest: str, objective: Objective) -> Shard:
    source = keep_shops(_SHOPS.dump_json([scenario], exclude_defaults=True))
    split: Split = "train" if int(digest, 16) % VALIDATION_ONE_IN else "validation"
    return Shard(
        source=source,
        seed=int(digest[:7], 16),
        split=split,
        first=0,
        end=1,
        name=scenario.name,
        objective=objective.name,
    )


def shards_over(
    skeletons: Stored, split: Split, indices: range, *, seed: int, objective: Objective = MAKESPAN
) -> list[Shard]:
    """Shards over some of a split's scenarios, as many to each as the range's step."""
    return [
        Shard(
            source=skeletons,
            seed=seed,
            split=split,
            first=first,
            end=min(first + indices.step, indices.stop),
            objective=objective.name,
        )
        for first in indices
    ]


def shards(
    skeletons: Stored,
    splits: tuple[Split, ...],
    settings: BuildSettings,
    seed: int,
    objective: Objective = MAKESPAN,
) -> list[Shard]:
    """The shards of some splits. Held-out scenarios are the same for every seed."""
    return [
        shard
        for split in splits
        if splits_of(skeletons).skeletons[split]
        for shard in shards_over(
            skeletons,
            split,
            range(0, settings.scenarios[split], settings.shard_size),
            seed=0 if split in HELD_OUT else seed,
            objective=objective,
        )
    ]


def real_shards(twins: Stored, count: int, objective: Objective) -> list[Shard]:
    """So many replays of the real weeks that some twins hold out, if they hold any."""
    if not any(twin.has_real_weeks for twin in twins_in(twins)):
        return []
    replays = shards_over(twins, "validation", range(0, count, 8), seed=0, objective=objective)
    return [shard.model_copy(update={"is_real": True}) for shard in replays]


def trial_shards(
    skeletons: Stored, count: int, *, seed: int, objective: Objective = MAKESPAN
) -> list[Shard]:
    """Validation scenarios far beyond those that any training stops by."""
    first = 1_000_000
    return shards_over(
        skeletons, "validation", range(first, first + count, 20), seed=seed, objective=objective
    )
