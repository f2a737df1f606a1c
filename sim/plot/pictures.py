"""PNG files, for places that cannot show the Gantt page."""

import io
import warnings
from base64 import b64encode

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from sim.analysis.lateness import duration, headline, late_jobs
from sim.analysis.metrics import Line, dispatch_lists
from sim.calendars.closures import closed_periods, with_breakdowns
from sim.calendars.intervals import Floats, merged
from sim.model.scenario import Scenario
from sim.model.schedule import Schedule
from sim.plot.preparation import prepared_at

_ORDER_COLOURS = ("#4e79a7", "#f2a93b", "#59a14f", "#b07aa1", "#76b7b2", "#9c755f", "#edd35a")
_RED = "#d64545"
_PREPARATION_COLOURS = {"changeover": "#3e4c59", "setup": "#aab4bf"}
_MOST_INCHES = 30
_MOST_NAMED = 3


def png(figure: Figure) -> bytes:
    """A figure as a file."""
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format="png", dpi=110)
    return buffer.getvalue()


def data_url(content: bytes) -> str:
    """A PNG file as a page or an image artifact holds it."""
    return f"data:image/png;base64,{b64encode(content).decode()}"


def gantt_picture(scenario: Scenario, schedule: Schedule) -> bytes:
    """Operations by machine, coloured by order, with stops hatched and late jobs underlined.

    A bar begins with its changeover and its setup, in two shades of grey.
    """
    late = {job.id for job in late_jobs(scenario.jobs, schedule.operations)}
    arrivals = {job.id: job.arrival for job in scenario.jobs}
    order = {time: number for number, time in enumerate(sorted(set(arrivals.values())))}
    work = dispatch_lists(scenario, schedule)
    height = min(_MOST_INCHES, 1.6 + 0.35 * len(scenario.machines))
    figure = Figure(figsize=(11, height), layout="constrained")
    axes = figure.subplots()
    calendars = closed_periods(scenario, schedule.makespan)
    stops, drawn = with_breakdowns(scenario, calendars), set[str]()
    for row, machine in enumerate(scenario.machines):
        entries, band = [line.entry for line in work[machine.id]], (row - 0.35, 0.7)
        colours = [_ORDER_COLOURS[order[arrivals[e.job]] % len(_ORDER_COLOURS)] for e in entries]
        spans = [(entry.start, entry.end - entry.start) for entry in entries]
        axes.broken_barh(spans, band, facecolors=colours, edgecolor="white", linewidth=0.4)
        drawn |= _draw_preparation(axes, work[machine.id], stops[row], band)
        overdue = [span for span, entry in zip(spans, entries, strict=True) if entry.job in late]
        axes.broken_barh(overdue, (row + 0.22, 0.13), facecolor=_RED)
        broken = [(b.start, b.end) for b in scenario.breakdowns if b.machine == machine.id]
        for periods, colour in ((calendars[row], "#9aa5b1"), (merged(broken), _RED)):
            spans = [(start, end - start) for start, end in periods]
            axes.broken_barh(spans, band, facecolor="white", edgecolor=colour, hatch="////")
    # Names are shown as typed, never as mathematics.
    axes.set_yticks(
        range(len(scenario.machines)), [m.id[:30] for m in scenario.machines], parse_math=False
    )
    axes.set_title(_title(scenario, schedule), fontsize=11, parse_math=False)
    axes.set_xlabel(
        "time (a colour for each order; late jobs underlined; stops hatched, breakdowns in red)"
    )
    axes.set(xlim=(0, 1.01 * schedule.makespan or 1), ylim=(len(scenario.machines) - 0.5, -0.5))
    if keys := [
        Patch(color=c, label=name) for name, c in _PREPARATION_COLOURS.items() if name in drawn
    ]:
        figure.legend(handles=keys, loc="outside right upper", frameon=False, fontsize=9)
    return png(figure)


def _draw_preparation(
    axes: Axes, lines: list[Line], stops: Floats, band: tuple[float, float]
) -> set[str]:
    """Draw a machine's changeovers and setups, and say which of the two it has."""
    spans: dict[str, list[tuple[float, float]]] = {}
    for line in lines:
        changed_over, set_up = prepared_at(line, stops)
        if line.changeover:
            spans.setdefault("changeover", []).append(
                (line.entry.start, changed_over - line.entry.start)
            )
        if line.setup:
            spans.setdefault("setup", []).append((changed_over, set_up - changed_over))
    for name, each in spans.items():
        axes.broken_barh(each, band, facecolor=_PREPARATION_COLOURS[name], linewidth=0)
    return set(spans)


def _title(scenario: Scenario, schedule: Schedule) -> str:
    """The cost, and under it the jobs that are worst late."""
    title = f"{schedule.name[:80]}: {headline(schedule, scenario.clock)}"
    if not (late := late_jobs(scenario.jobs, schedule.operations)):
        return title + ", no job late" * scenario.has_due_dates
    worst = ", ".join(
        f"{job.id[:12]} by {duration(job.lateness, scenario.clock)}"
        + f" (weight {job.weight:g})" * (job.weight != 1)
        for job in late[:_MOST_NAMED]
    )
    return f"{title}\n{len(late)} late: {worst}{', ...' * (len(late) > _MOST_NAMED)}"
