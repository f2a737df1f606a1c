"""`models check`."""

import json
from statistics import median
from typing import Annotated, Any, get_args

import typer

from dsevolve.cli import options
from dsevolve.cli.groups import with_groups
from dsevolve.cli.output import print_table, showing_model_progress
from evolution.llm.progress import in_words
from evolution.llm.trial import Trial, calls_in_search, try_model
from evolution.llm.writer import ModelProposer
from evolution.proposer import Proposal
from evolution.settings import Variant
from rules_store import releases
from rules_store.home import Home
from sim.errors import InputError, printable
from sim.model.objective import objective_named
from tasks.proposers import Connection, ModelOptions, Usage, choose_author, model_proposer
from tasks.settings import Profile, settings_for

app = typer.Typer(help="Language models.", no_args_is_help=True)


def check(
    calls: Annotated[int, typer.Option(min=1, max=100, help="How many calls to make.")] = 5,
    objective: options.Objective = "makespan",
    as_json: options.Json = False,
    model: options.Model = None,
    api_base: options.ApiBase = None,
    model_options: ModelOptions = ModelOptions(),
) -> None:
    """Make a few calls, and say how many are valid and what a build would take.

    Exits 1 if under half of the replies hold a valid rule.
    """
    aim = objective_named(objective)
    author = choose_author(model, api_base, model_options) if model is not None else None
    if author is None:
        raise InputError("no model was named. Add one, such as --model dashscope/qwen-plus.")
    if model_options.batch or model_options.replay:
        raise InputError("models check calls the model itself. Leave out --batch and --replay.")
    connection = Connection(api_base=api_base, options=model_options)
    terminals = Variant().terminal_names([], aim, varied=True)
    writer = model_proposer(author, connection, terminals, Usage(), aim)
    library = releases.find(Home.from_environment(), "shipped", aim).members()
    typer.echo(f"Calling {printable(author.model)}", err=True)
    with showing_model_progress():
        trial = try_model(writer, library, calls)
    report = _report(writer, trial)
    if as_json:
        print(json.dumps(report))
    else:
        _print(report, max(1, min(model_options.concurrency, len(trial.replies) - 1)))
    raise typer.Exit(0 if trial.usable else 1)


app.command()(with_groups(check))


def _report(writer: ModelProposer, trial: Trial) -> dict[str, Any]:
    replies = []
    for reply in trial.replies:
        found = writer.read(reply)
        said = (
            {"idea": found.idea, "rule": found.text}
            if isinstance(found, Proposal)
            else {"error": str(found)}
        )
        figures = {"seconds": reply.seconds, "tokens": reply.tokens, "cost": reply.cost or None}
        replies.append({"outcome": writer.outcome(reply), **figures, **said})
    sizes = {
        profile: calls_in_search(settings_for(profile, writer.objective).evolution)
        for profile in get_args(Profile)
    }
    return {
        "model": writer.name,
        "calls": len(replies),
        "valid": trial.outcomes["valid"],
        "median_seconds": median(reply.seconds for reply in trial.replies),
        "cost": trial.cost,
        "replies": replies,
        "builds": {profile: trial.estimate(rules)._asdict() for profile, rules in sizes.items()},
        "advice": None if trial.usable else writer.remedy(trial.outcomes),
    }


def _print(report: dict[str, Any], at_once: int) -> None:
    rows = [
        (r["outcome"], f"{r['seconds']:.1f}", r["tokens"] or "", r.get("rule") or r["error"])
        for r in report["replies"]
    ]
    print()
    print_table(("reply", "seconds", "tokens", "rule or fault"), rows, right=(1, 2), wrap=(3,))
    paid = f" They cost ${report['cost']:.4f}." if report["cost"] else " Its price is not known."
    print(
        f"\n{report['valid']} of {report['calls']} replies held a valid rule. "
        f"The median call took {report['median_seconds']:.1f} s.{paid}"
    )
    print(f"\nThe model's part of a build, with {at_once} call(s) at a time and repairs:\n")
    builds = [
        (name, f"{b['calls']:,}", in_words(b["seconds"]), f"${b['cost']:.2f}" if b["cost"] else "?")
        for name, b in report["builds"].items()
    ]
    print_table(("profile", "calls", "time", "cost"), builds, right=(1, 2, 3))
    if report["advice"]:
        print(f"\nToo few are valid for a build. {report['advice']}")
