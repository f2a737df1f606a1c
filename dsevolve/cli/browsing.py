"""`rules`."""

import json
import shlex
from typing import Annotated

import numpy as np
import typer

from dsevolve.choosing_release import whose
from dsevolve.cli import options
from dsevolve.cli.output import print_table
from evolution.ideas import idea_of
from evolution.influence import deciding_terms
from evolution.member import Member
from rules_store import current
from selector.evaluation.comparison import SELECTOR, SIMPLE_RULE
from selector.scheduling import SIMPLE, named_rule
from sim.errors import printable
from sim.generation.varied import varied_scenario
from sim.model.objective import MAKESPAN, Objective
from sim.model.scenario import Scenario
from sim.rules.classical import NAMED_RULES
from sim.rules.terminals import TERMINALS

MOST_ANCESTORS_SHOWN, TRIAL_SCENARIOS = 25, 16


def rules(
    rule: Annotated[
        str | None,
        typer.Argument(help="An id, best, simple, or a rule's name or text."),
    ] = None,
    limit: Annotated[int, typer.Option(min=0, help="How many to list; 0 for all.")] = 20,
    terminals: Annotated[
        bool, typer.Option("--terminals", help="List what a rule can read.")
    ] = False,
    as_json: options.Json = False,
    objective: options.ObjectiveOfRelease = None,
    plant: options.Plant = None,
    terms: Annotated[
        bool, typer.Option("--terms", help="With --json, also say how often each term decides.")
    ] = False,
) -> None:
    """List the current library, or show one rule with its deciding terms and its ancestry."""
    if terminals:
        rows = [{"name": t.name, "set": t.set, "meaning": t.meaning} for t in TERMINALS.values()]
        if as_json:
            print(json.dumps(rows))
        else:
            print_table(list(rows[0]), [list(row.values()) for row in rows])
    elif rule is None:
        _list_rules(limit, as_json, *whose(objective, plant), plant)
    else:
        _show_rule(rule, *whose(objective, plant), as_json=as_json, terms=terms or not as_json)


def described(member: Member) -> dict[str, object]:
    """The fields of a rule that are of use to a reader."""
    return {
        name: value
        for name, value in vars(member).items()
        if name not in ("signature", "trace") and value is not None
    }


def _list_rules(
    limit: int, as_json: bool, objective: Objective, plant: str | None, plant_name: str | None
) -> None:
    release = current.release(objective, plant)
    library = release.members()
    members = library[: limit or None]
    if as_json:
        print(json.dumps([described(member) for member in members]))
        return
    rows = [(m.id, f"{m.fitness:.4f}", m.operator, m.idea) for m in members]
    print_table(("rule", "fitness", "made by", "idea"), rows, right=(1,), wrap=(3,))
    flag = "" if objective is MAKESPAN else f" --objective {objective.name}"
    flag += f" --plant {printable(shlex.quote(plant_name))}" if plant_name else ""
    print(
        f"\n{len(members)} of {len(library)} rules in release {release.manifest.id}. "
        f"`dsevolve rules best{flag}` shows its best single rule, {release.manifest.best_rule}."
    )


def _show_rule(
    wanted: str, objective: Objective, plant: str | None, *, as_json: bool, terms: bool
) -> None:
    name, rule = named_rule(wanted, current.CurrentRules(plant), objective)
    known = current.members_with(name, objective, plant)
    fields = described(known[name]) if name in known else {"id": name, "text": rule.text}
    ancestors = _ancestors(name, known)
    if "idea" not in fields:
        fields["idea"] = idea_of(rule)
    if name == SIMPLE:
        fields["gives up"] = _what_simple_gives_up(objective, plant)
    deciding = deciding_terms(rule, _trial_scenarios(objective)) if terms else {}
    if as_json:
        fields = {field.replace(" ", "_"): value for field, value in fields.items()}
        if terms:
            fields["terms"] = [{"term": term, "decides": share} for term, share in deciding.items()]
        print(json.dumps(fields | {"ancestors": list(map(described, ancestors))}))
        return
    del fields["text"]
    for field, value in fields.items():
        value = ", ".join(value) if isinstance(value, tuple) else value
        print(f"{field:<11}{printable(f'{value:.4f}' if isinstance(value, float) else value)}")
    print(f"\n{rule.text}")
    if deciding:
        print("\nHow often something else would start without each term, in generated shops:\n")
        shares = [(f"{share:.0%}", term) for term, share in deciding.items()]
        print_table(("decides", "term"), shares, right=(0,), wrap=(1,))
    if ancestors:
        nearest = [m for i, m in enumerate(ancestors) if i < MOST_ANCESTORS_SHOWN or not m.parents]
        print(f"\nAncestry, newest first ({len(nearest)} of {len(ancestors)}; --json has all):\n")
        rows = [
            (
                m.id,
                m.generation,
                m.operator,
                " ".join(m.parents) or m.persona,
                f"{m.fitness:.4f}",
                m.idea,
            )
            for m in nearest
        ]
        print_table(
            ("rule", "gen", "made by", "from", "fitness", "idea"), rows, right=(1, 4), wrap=(3, 5)
        )


def _trial_scenarios(objective: Objective) -> list[Scenario]:
    rng = np.random.default_rng(2)  # Its shops have changeovers, calendars and pools among them.
    return [varied_scenario(rng, name="trial", objective=objective) for _ in range(TRIAL_SCENARIOS)]


def _what_simple_gives_up(objective: Objective, plant: str | None) -> str:
    table = current.with_simple_rule(objective, plant).manifest.metrics.get("held_out")
    costs = {standing.method: standing.mean_cost for standing in table or ()}
    classical = next((method for method in costs if method in NAMED_RULES), None)
    if not (table and classical and costs.keys() >= {SIMPLE_RULE, SELECTOR}):
        return f"It was not measured for {objective.name}."

    def beside(method: str) -> str:
        excess = costs[SIMPLE_RULE] / costs[method] - 1 if costs[method] else 0.0
        return f"{abs(excess):.1%} {'below' if excess < 0 else 'above'}"

    return (
        f"On {table[0].scenarios} held-out scenarios its mean {objective.title} is "
        f"{beside(SELECTOR)} the selector's, and {beside(classical)} {classical}'s."
    )


def _ancestors(name: str, known: dict[str, Member]) -> list[Member]:
    found = [name] if name in known else []
    for member in found:
        found += [parent for parent in dict.fromkeys(known[member].parents) if parent not in found]
    return sorted((known[each] for each in found[1:]), key=lambda member: -member.generation)
