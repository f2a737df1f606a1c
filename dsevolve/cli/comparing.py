"""Playing two releases against each other, for `releases compare`."""

from collections.abc import Iterator, Sequence

from rich.console import Console
from rich.progress import track

from rules_store import releases
from rules_store.releases import Release
from selector.evaluation.comparison import compare
from selector.evaluation.evidence import Evidence, paired
from selector.evaluation.tallies import evidence_on, tally
from selector.policy import SelectorPolicy
from sim.model.scenario import Scenario
from sim.twin import Drawn
from tasks.plant_records import records_in, stored_twins
from tasks.plant_settings import PLANT_PROFILES
from tasks.scenarios import Shard, fullest_twin, keep_shops, real_shards, trial_shards


def evidence_between(challenger: Release, holder: Release, trials: int) -> Evidence:
    """On the holder's validation scenarios, or as the gate does if either was made for a plant.

    The twin is then the newer release's, so that neither has learned from its real weeks.
    """
    aim, pair = challenger.objective, (challenger, holder)
    ours, theirs = (SelectorPolicy(each.library, each.weights, aim) for each in pair)
    own = [each for each in pair if each.plant and each.plant == (challenger.plant or each.plant)]
    judge = max(own, key=lambda each: each.manifest.created, default=holder)
    if aim.is_sum and (records := records_in(judge)):
        twins = stored_twins(records, holder)
        drawn, replayed = (
            [[tally(run, ours, aim), tally(run, theirs, aim)] for run in _scenarios(shards)]
            for shards in (
                trial_shards(twins, trials, seed=0, objective=aim),
                real_shards(twins, PLANT_PROFILES["quick"].replays, aim),
            )
        )
        return evidence_on(fullest_twin(twins), drawn, replayed)
    shops = keep_shops(judge.read(releases.SKELETONS_FILE))
    scenarios = _scenarios(trial_shards(shops, trials, seed=0, objective=aim))
    policies = {"a": ours, "b": theirs}
    return paired((row for each in scenarios for row in compare(each, policies, aim)), "a", "b")


def _scenarios(shards: Sequence[Shard]) -> Iterator[Scenario | Drawn]:
    console = Console(stderr=True)
    for shard in track(shards, "Comparing", console=console, disable=not console.is_terminal):
        yield from shard.scenarios().values()
