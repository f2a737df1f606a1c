"""The default for tardiness beside the classical rules, on plants that are given as files."""

import argparse
from pathlib import Path

import dsevolve
from dsevolve.cli.output import print_table
from sim.errors import DsevolveError
from sim.model.scenario import Scenario
from sim.rules.classical import NAMED_RULES

DEFAULT = "default"


def compare(plant: Scenario) -> None:
    """Print each method's weighted tardiness and late orders, the least tardy first."""
    plans = {
        rule or DEFAULT: dsevolve.run(plant, rule, objective="tardiness")
        for rule in (None, *NAMED_RULES)
    }
    costs = {name: plan.weighted_tardiness or 0.0 for name, plan in plans.items()}
    print(f"{len(plant.jobs)} orders. The default runs {', '.join(plans[DEFAULT].rules)}.")
    rows = [
        [
            name,
            f"{cost:,.0f}",
            len(plans[name].late_jobs or ()),
            f"{costs[DEFAULT] / cost - 1:+.1%}" if cost and name != DEFAULT else "",
        ]
        for name, cost in sorted(costs.items(), key=lambda named: named[1])
    ]
    header = "method", "weighted tardiness", "late orders", "the default, above it"
    print_table(header, rows, right=(1, 2, 3))


def main() -> None:
    """Plan each file once with each method."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="plants whose orders have due dates")
    for file in parser.parse_args().files:
        print(f"\n{file.name}")
        try:
            compare(dsevolve.load(file))
        except DsevolveError as error:
            parser.error(str(error))


if __name__ == "__main__":
    main()
