"""The tasks that only a build on a plant's twin has."""

from collections.abc import Sequence

import numpy as np

from evolution.drafts import Draft, measure
from evolution.fitted_rules import fitted_texts
from evolution.member import FITTING, Member
from rules_store.home import Home, Stored
from rules_store.tables import decode_members
from selector.evaluation.tallies import Tally
from selector.policy import SelectorPolicy
from selector.weights import Weights
from sim.model.objective import OBJECTIVES, ObjectiveName
from sim.rules.compiler import compile_rules
from sim.rules.language import parse
from sim.twin import Likeness, likeness
from sim.twin.portrait import portrait
from tasks import work
from tasks.caching import cached_task
from tasks.cluster import compute
from tasks.evolving import Population
from tasks.learning import RETRIES, Contender
from tasks.naming import run_name
from tasks.scenarios import Shard, fullest_twin, twins_in
from tasks.search_spec import SearchSpec

# The selector's favourites in each of a twin's states that may be taken over, and the runs on which
# those and the other rules are tried.
FAVOURITES, TRIED_ON = 2, 4
# By so much, a rule may seem fitter on the few reference runs without being any better.
LUCK = 0.08


@cached_task(task_run_name=run_name("set the twin beside the history"))
def compare_with_history(source: Stored) -> list[Likeness]:
    """For the fullest of a source's twins."""
    return likeness(fullest_twin(source))


@cached_task(task_run_name=run_name("describe the plant"))
def describe_plant(source: Stored, objective: ObjectiveName) -> str:
    """The portrait of the fullest of a source's twins."""
    return portrait(fullest_twin(source), OBJECTIVES[objective])


@cached_task(task_run_name=run_name("take over the best rules"))
def take_over_rules(
    spec: SearchSpec, releases: list[Contender], count: int, with_fitted: bool
) -> list[Draft]:
    """Those of some releases that do best on the twin. Each release's best single rule is one.

    Args:
        with_fitted: try the objective's `fitted_rules` too.
    """
    home, sure, tried = Home.from_environment(), [], []
    forecasts = [start.forecast() for twin in twins_in(spec.skeletons) for start in twin.starts]
    fitted = fitted_texts(spec.objective) if with_fitted else set()
    for release in releases:
        rules, weights = home.get(release.rules), Weights.from_bytes(home.get(release.weights))
        members = {member.id: member for member in decode_members(rules)}
        policy = SelectorPolicy(work.library_in(rules), weights, spec.objective)
        favourites = [
            choice.name
            for forecast in forecasts
            for choice, _ in zip(policy.rank(forecast, "order"), range(FAVOURITES), strict=False)
        ]
        sure.append(members[release.best_rule])
        tried += [members[name] for name in favourites]
        tried += [m for m in members.values() if m.operator == FITTING or m.text in fitted]
    drafts = {m.text: _as_first_rule(m) for m in sure}
    others = {m.text: _as_first_rule(m) for m in tried if m.text not in drafts}
    evaluator = spec.evaluator()
    runs = np.arange(min(TRIED_ON, len(evaluator.origins)))
    fitness = evaluator.fitness_on(runs, compile_rules([parse(text) for text in others]))
    ranked = [list(others.values())[index] for index in np.argsort(fitness, kind="stable")]
    return [*drafts.values(), *ranked][: max(count, len(drafts))]


def _as_first_rule(member: Member) -> Draft:
    return Draft(member.text, member.idea, "seed", member.persona, (), member.model)


@cached_task(task_run_name=run_name("find the best rule"))
def best_so_far(spec: SearchSpec, population: Population, last: str | None) -> tuple[str, str]:
    """The id and the text of the fittest rule, or of the `last` one fitted if that is nearly so."""
    archive = population.archive(spec)
    best = archive.elites()[0]
    if (own := archive.members.get(last or "")) and own.fitness <= (1 + LUCK) * best.fitness:
        best = own
    return best.id, best.text


@cached_task(task_run_name=run_name("fit a rule to {part} runs"), **RETRIES)
def fit_rule(
    runs: Shard, text: str, steps: int, terminals: Sequence[str], part: work.Part, goes_on: bool
) -> str:
    """The rule's text once it is fitted."""
    (fitted,) = compute(work.fit_to_runs, [(runs.parcel(), text, steps, terminals, part, goes_on)])
    return fitted


@cached_task(task_run_name=run_name("admit the fitted rules"))
def admit_fitted(
    spec: SearchSpec, population: Population, parent: str, texts: list[str]
) -> Population:
    """One more generation, of the rules that were fitted from a member."""
    archive = population.archive(spec)
    persona, generation = archive.members[parent].persona, len(population.best)
    drafts = [Draft(text, "", FITTING, persona, (parent,), "mirrored-es") for text in texts]
    measured = measure(
        drafts, spec.evaluator().evaluate, generation=generation, known=archive.members
    )
    return population.after(archive.add(list(filter(None, measured))), archive, population.usage)


@cached_task(task_run_name=run_name("compare with the current release on {shard}"), **RETRIES)
def tally_shard(shard: Shard, contenders: list[Contender]) -> list[list[Tally]]:
    """What each run of a shard comes to under each contender."""
    (tallies,) = compute(work.tally_runs, [(shard.parcel(), [c.entrant() for c in contenders])])
    return tallies
