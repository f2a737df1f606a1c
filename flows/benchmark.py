"""The current release beside the classical rules."""

from pathlib import Path

from prefect import flow

from flows import stages
from flows.artifacts import publish_comparison
from flows.parameters import Text, TopK
from rules_store import current
from selector.comparison import Standing
from sim.formats import ReadOptions
from sim.scenarios.splits import HELD_OUT
from tasks.releasing import contender, metrics
from tasks.scenarios import shards, store_skeletons
from tasks.settings import PROFILES, Profile


@flow(name="benchmark", flow_run_name="{profile} benchmark", task_runner=stages.task_runner())
def benchmark(
    profile: Profile = "quick",
    skeletons: Text = "",
    top_k: TopK = 20,
    tables: ReadOptions = ReadOptions(),
) -> dict[str, list[Standing]]:
    """Compare the current release, its best single rule and the classical rules on held-out shops.

    Args:
        profile: How many scenarios: 6 for tiny, 54 for quick, 720 for paper.
        skeletons: The absolute path of a folder of shop files. Empty for the synthetic shops.
        top_k: Also run the selector with this much look-ahead.
        tables: How to read routing tables.
    """
    shops = store_skeletons(Path(skeletons) if skeletons else None, tables)
    held_out = shards(shops, HELD_OUT, PROFILES[profile], 0)
    standings = metrics(stages.evaluate(held_out, contender(current.release(), top_k=top_k)))
    publish_comparison(standings)
    return standings
