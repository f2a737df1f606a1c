"""What rules see, from the reference simulator, which the kernel is held to."""

from sim.reference.simulator import _apply_events, _empty_shop, _let_go
from sim.reference.terminals import View


def terminals_at_the_start(scenario):
    """A function from a terminal's name to each ready job's value on the first machine."""
    floor = _empty_shop(scenario)
    floor.now = 0.0
    _apply_events(scenario, floor, {})
    _let_go(floor)
    view = View(floor)
    return lambda name: {j.job.id: view.terminal(j, floor.machines[0], name) for j in view.ready}
