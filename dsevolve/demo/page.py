"""The demo's results as one HTML page that loads nothing from anywhere."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from dsevolve.demo.contest import TEXTBOOK_RULES, Outcome
from dsevolve.demo.plant import HABIT, HISTORY_WEEKS, WEEKS_AHEAD
from rules_store.releases import Release
from sim.generation.plants.week import MINUTES_A_DAY
from sim.model.objective import Objective
from sim.model.scenario import Scenario
from sim.plot.gantt import ASSETS, chart_data, chart_script
from sim.plot.templates import render

if TYPE_CHECKING:
    from flows.verdicts import Verdict


def demo_page(
    scenario: Scenario, outcomes: Sequence[Outcome], built: Release, verdict: "Verdict"
) -> str:
    """The methods side by side, what the build learned, and the first outcome's plan."""
    ours, findings = outcomes[0], built.manifest.search
    return render(
        Path(__file__).with_name("page.html"),
        scenario=scenario,
        aim=verdict.objective,
        orders=orders_played(scenario, verdict.objective),
        history=learned_from(verdict.objective),
        habit=HABIT,
        day=MINUTES_A_DAY,
        outcomes=outcomes,
        rules=[each for each in outcomes if each.method in TEXTBOOK_RULES],
        largest={name: max(o.figures[name].value for o in outcomes) for name in ours.figures},
        verdict=verdict,
        learned=findings.get("learned"),
        likeness=findings.get("likeness"),
        data=chart_data(scenario, ours.schedule),
        style=(ASSETS / "gantt.css").read_text("utf-8"),
        script=chart_script() + (ASSETS / "objective.js").read_text("utf-8"),
    )


def learned_from(aim: Objective) -> str:
    """What the build was given, in a few words."""
    return f"{HISTORY_WEEKS} weeks" if aim.is_sum else "one order book"


def orders_played(scenario: Scenario, aim: Objective) -> str:
    """What the methods were given, in a few words."""
    when = f"of the next {WEEKS_AHEAD} weeks" if aim.is_sum else f"open {HISTORY_WEEKS} weeks later"
    return f"{len(scenario.jobs):,} orders {when}"
