"""Rules for tardiness that a language model evolved, beside the offline proposer's.

Each search has the same settings and reference scenarios, and so the same number of evaluations.
The model is reached through the batch exchange: run this, answer the prompts, and run it again.
"""

import argparse
import json
import sys
from pathlib import Path

import numpy as np

from dsevolve.cli.output import print_table
from evolution.archive import Archive
from evolution.evaluator import Evaluator
from evolution.llm.batch import AnswersNeeded
from evolution.member import Member, fittest_first
from evolution.offline import OfflineProposer
from evolution.proposer import Proposer
from evolution.search import Search
from evolution.settings import EvolutionSettings, Variant
from evolution.terms import term_count
from plant_tables.folders import read_skeletons
from selector.evaluation.evidence import percent_below
from sim.generation.splits import HELD_OUT, Splits
from sim.kernel import Simulation, roll_out
from sim.model.objective import TARDINESS
from sim.rules.classical import NAMED_RULES
from sim.rules.compiler import compile_rules
from sim.rules.language import parse
from tasks.proposers import Connection, ModelOptions, Usage, choose_author, make_proposer

# Nothing is tuned, so that every rule is its proposer's own.
SETTINGS = EvolutionSettings(
    reference_scenarios=48,
    seeds_per_persona=5,
    generations=4,
    children_per_operator=10,
    tuning_iterations=0,
    tuning_scenarios=1,
    specialists=0,
)
HELD_OUT_EACH, OFFLINE_SEEDS, KEPT = 20, 3, 40


def searched(proposer: Proposer, evaluator: Evaluator, seed: int, variant: Variant) -> Archive:
    """The archive after the last generation."""
    search = Search(proposer, evaluator, SETTINGS, seed, variant)
    archive = search.seed_archive()
    for number in range(1, SETTINGS.generations + 1):
        search.generation(archive, number)
    return archive


def save(members: list[Member], path: Path) -> None:
    """Write rules as `dsevolve build --first-rules` reads them."""
    fields = ("text", "idea", "model", "persona")
    rules = [{field: getattr(member, field) for field in fields} for member in members]
    path.write_text(json.dumps(rules, indent=1) + "\n", "utf-8")


def main() -> None:
    """Print how each search's best seed and best rule do on held-out bursts."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("exchange", help="the folder of batch files")
    parser.add_argument("--model", default="openai/assistant")
    parser.add_argument("--skeletons", type=Path, help="the folder of MK01-15")
    parser.add_argument("--out", type=Path, help="a file for the model's best rules")
    arguments = parser.parse_args()
    splits = Splits(read_skeletons(arguments.skeletons), varied=True)
    count = SETTINGS.reference_scenarios
    reference = [splits.scenario("train", n, objective=TARDINESS) for n in range(count)]
    evaluator = Evaluator(reference, objective=TARDINESS)
    terminals = Variant().terminal_names([], TARDINESS, varied=True)

    options, usage = ModelOptions(batch=arguments.exchange), Usage()
    author = choose_author(arguments.model, None, options)
    connection = Connection(api_base=None, options=options)
    model = make_proposer(author, connection, terminals, usage, TARDINESS)
    try:
        archives = {"the model": searched(model, evaluator, 0, Variant())}
    except AnswersNeeded as pause:
        sys.exit(str(pause))
    if arguments.out:
        save(archives["the model"].elites()[:KEPT], arguments.out)
    offline = OfflineProposer(terminals, TARDINESS)
    for start, personas in (("its fitted seeds", True), ("one plain rule", False)):
        for seed in range(OFFLINE_SEEDS):
            found = searched(offline, evaluator, seed, Variant(personas=personas))
            archives[f"offline from {start}, seed {seed}"] = found

    origins = [
        Simulation.begin(splits.scenario(split, index, objective=TARDINESS))
        for split in HELD_OUT
        for index in range(HELD_OUT_EACH * len(splits.skeletons[split]))
    ]
    rows = []
    for name, archive in archives.items():
        members = fittest_first(archive.members.values())
        first, best = next(m for m in members if m.generation == 0), members[0]
        rules = compile_rules([*map(parse, (NAMED_RULES["WMDD"], first.text, best.text))])
        wmdd, *costs = np.transpose(roll_out(origins, rules)[TARDINESS.figure])
        below = ["{:.1f}% ({:.1f} to {:.1f})".format(*percent_below(c, wmdd)) for c in costs]
        fitness = [f"{member.fitness:.3f}" for member in (first, best)]
        rows.append([name, len(members), *fitness, *below, term_count(best.text)])
    columns = "rules", "best seed's fitness", "best fitness", "seed below WMDD", "below WMDD"
    print_table((f"{len(origins)} bursts", *columns, "terms"), rows, right=range(1, 7))
    print({operator: tally.model_dump() for operator, tally in usage.replies.items()})


if __name__ == "__main__":
    main()
