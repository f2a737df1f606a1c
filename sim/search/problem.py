"""The unstarted work of a forecast as a problem, and a plan for it as the kernel's course."""

import numpy as np

from sim.kernel import Simulation
from sim.kernel import arrays as kernel
from sim.kernel.arrays import Records, ranges
from sim.search.arrays import MOVE, OPTION, PLACE, PROGRESS, RESOURCE, TASK, Plan, Problem, Walk


class Layout:
    """A forecast's tasks, and the plan for them that a rule made.

    Args:
        end: the forecast after that rule has run to the end.
    """

    def __init__(self, forecast: Simulation, end: Simulation) -> None:
        shop, state, placed = forecast.packed.shop, forecast.state, end.state.placements
        firsts, ends = state.jobs["operation"], end.state.jobs["operation"]
        self.operations = ranges(firsts, ends)
        self.jobs = np.repeat(np.arange(len(firsts)), ends - firsts)
        kinds = shop.kinds[shop.operations["kind"][self.operations]]
        pairs = shop.pairs[ranges(kinds["first_pair"], kinds["end_pair"])]
        options = np.zeros(len(pairs), OPTION)
        options["pt"], options["machine"] = pairs["pt"], pairs["machine"]

        # Work that is running ends when the rule's run says that it does.
        working = np.flatnonzero(state.machines["job"] >= 0)
        running = state.machines["job"][working]
        ready = np.maximum(forecast.now, shop.jobs["not_before"])
        ready[running] = placed["end"][firsts[running] - 1]
        machines = np.zeros(len(shop.machines), RESOURCE)
        for source in (shop.machines, state.machines):
            for field in set(source.dtype.names or ()) & set(RESOURCE.names or ()):
                machines[field] = source[field]
        delays = np.abs(state.machines["back_at"] - forecast.now) * state.machines["down"]
        machines["free_at"] = forecast.now + delays
        machines["free_at"][working] = np.maximum(machines["free_at"][working], ready[running])
        room = np.bincount(options["machine"], minlength=len(machines))
        machines["first_slot"] = np.cumsum(room) - room

        tasks, numbers = np.zeros(len(self.operations), TASK), np.arange(len(self.operations))
        widths = kinds["end_pair"] - kinds["first_pair"]
        tasks["release"], tasks["family"] = (
            ready[self.jobs],
            shop.operations["family"][self.operations],
        )
        tasks["before"] = np.where(self.operations > firsts[self.jobs], numbers - 1, -1)
        tasks["after"] = np.where(self.operations + 1 < ends[self.jobs], numbers + 1, -1)
        tasks["end_option"] = np.cumsum(widths)
        tasks["first_option"] = tasks["end_option"] - widths
        changing = bool(shop.machines["changeover"].any() or shop.changes["time"].any())
        self.problem = Problem(tasks, options, machines, shop.periods, shop.changes, int(changing))
        self.first_plan = self.plan_of(placed[self.operations])

    def plan_of(self, placed: Records) -> Plan:
        """From each task's machine, start and end."""
        tasks = self.problem.tasks
        owners = np.repeat(np.arange(len(tasks)), tasks["end_option"] - tasks["first_option"])
        options, firsts = self.problem.options, self.problem.machines["first_slot"]
        places = np.zeros(len(placed), PLACE)
        places["option"] = np.flatnonzero(options["machine"] == placed["machine"][owners])
        places["machine"], places["pt"] = placed["machine"], options["pt"][places["option"]]
        # Ties in time are tasks that take none, and a job's own tasks are numbered in order.
        in_turn = np.lexsort((placed["end"], placed["start"], placed["machine"]))
        ends = firsts + np.bincount(placed["machine"], minlength=len(firsts))
        slots = np.zeros(len(options), np.int64)
        places["slot"][in_turn] = ranges(firsts, ends)
        slots[places["slot"]] = np.arange(len(places))
        return Plan(places, slots, ends)

    def walk(self, seed: int) -> Walk:
        """A search that starts at the rule's plan."""
        progress, count = np.zeros(1, PROGRESS), len(self.operations)
        progress["best"], progress["random"] = np.inf, seed
        plan, best = (Plan(*(array.copy() for array in self.first_plan)) for _ in range(2))
        tabu_until = np.zeros(len(self.problem.options), np.int64)
        order, path = np.zeros((2, count), np.int64)
        return Walk(
            self.problem, plan, best, progress, np.zeros(2, MOVE), tabu_until, order, path, 0
        )

    def course(self, plan: Plan) -> Records:
        """Each machine's operations in turn."""
        tasks = plan.slots[ranges(self.problem.machines["first_slot"], plan.ends)]
        course = np.zeros(len(tasks), kernel.TURN)
        course["job"], course["operation"] = self.jobs[tasks], self.operations[tasks]
        course["machine"] = plan.places["machine"][tasks]
        return course
