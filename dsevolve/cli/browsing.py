"""`rules` and `sql`."""

import json
import math
from decimal import Decimal
from typing import Annotated

import typer

from dsevolve.cli import options
from dsevolve.cli.output import print_table
from evolution.member import Member
from rules_store import current
from rules_store.home import Home
from selector.scheduling import named_rule
from sim.errors import printable
from sim.model.objective import MAKESPAN, Objective, objective_named
from sim.rules.terminals import TERMINALS

MOST_ANCESTORS_SHOWN = 25
_WIDEST_LIST = 60


def rules(
    rule: Annotated[
        str | None, typer.Argument(help="An id, best, or a classical rule's name.")
    ] = None,
    limit: Annotated[int, typer.Option(min=0, help="How many to list; 0 for all.")] = 20,
    terminals: Annotated[
        bool, typer.Option("--terminals", help="List what a rule can read.")
    ] = False,
    as_json: options.Json = False,
    objective: options.Objective = "makespan",
) -> None:
    """List the current library, fittest first, or show one rule with its ancestry."""
    if terminals:
        rows = [{"name": t.name, "set": t.set, "meaning": t.meaning} for t in TERMINALS.values()]
        if as_json:
            print(json.dumps(rows))
        else:
            print_table(list(rows[0]), [list(row.values()) for row in rows])
    elif rule is None:
        _list_rules(limit, as_json, objective_named(objective))
    else:
        _show_rule(rule, as_json, objective_named(objective))


def described(member: Member) -> dict[str, object]:
    """The fields of a rule that are of use to a reader."""
    return {
        name: value
        for name, value in vars(member).items()
        if name not in ("signature", "trace") and value is not None
    }


def _list_rules(limit: int, as_json: bool, objective: Objective) -> None:
    release = current.release(objective)
    library = release.members()
    members = library[: limit or None]
    if as_json:
        print(json.dumps([described(member) for member in members]))
        return
    rows = [(m.id, f"{m.fitness:.4f}", m.operator, m.idea) for m in members]
    print_table(("rule", "fitness", "made by", "idea"), rows, right=(1,), wrap=(3,))
    flag = "" if objective is MAKESPAN else f" --objective {objective.name}"
    print(
        f"\n{len(members)} of {len(library)} rules in release {release.manifest.id}. "
        f"`dsevolve rules best{flag}` shows its best single rule, {release.manifest.best_rule}."
    )


def _show_rule(wanted: str, as_json: bool, objective: Objective) -> None:
    name, rule = named_rule(wanted, current.RULES, objective)
    known = current.members_with(name, objective)
    fields = described(known[name]) if name in known else {"id": name, "text": rule.text}
    ancestors = _ancestors(name, known)
    if as_json:
        print(json.dumps(fields | {"ancestors": list(map(described, ancestors))}))
        return
    del fields["text"]
    for field, value in fields.items():
        value = ", ".join(value) if isinstance(value, tuple) else value
        print(f"{field:<11}{printable(f'{value:.4f}' if isinstance(value, float) else value)}")
    print(f"\n{rule.text}")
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


def _ancestors(name: str, known: dict[str, Member]) -> list[Member]:
    found = [name] if name in known else []
    for member in found:
        found += [parent for parent in dict.fromkeys(known[member].parents) if parent not in found]
    return sorted((known[each] for each in found[1:]), key=lambda member: -member.generation)


def sql(
    query: Annotated[str, typer.Argument(help="DuckDB SQL.")],
    as_json: options.Json = False,
    objective: options.Objective = "makespan",
) -> None:
    """Query the views rules, archive, labels, releases, promotions, decisions and llm_calls."""
    from rules_store import views

    columns, rows = views.query(Home.from_environment(), query, objective_named(objective))
    if as_json:
        # Two columns of one name would otherwise be one key.
        keys = [
            f"{c}_{columns[:i].count(c)}" if c in columns[:i] else c for i, c in enumerate(columns)
        ]
        print(json.dumps([_jsonable(dict(zip(keys, row, strict=True))) for row in rows]))
    elif columns:
        numeric = [
            i for i, cell in enumerate(rows[0] if rows else ()) if isinstance(cell, int | float)
        ]
        print_table(columns, [[_cell(value) for value in row] for row in rows], right=numeric)


def _cell(value: object) -> str:
    text = "NULL" if value is None else str(value)
    if isinstance(value, list) and len(text) > _WIDEST_LIST:
        return f"{text[:_WIDEST_LIST].rpartition(',')[0]}, ...] ({len(value)} values)"
    return text


def _jsonable(value: object) -> object:
    match value:
        case dict():
            return {str(key): _jsonable(item) for key, item in value.items()}
        case list() | tuple():
            return [_jsonable(item) for item in value]
        case float() | Decimal():
            return float(value) if math.isfinite(value) else None
        case None | int() | str():
            return value
    return str(value)
