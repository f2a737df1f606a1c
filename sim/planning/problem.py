"""The unstarted work of a forecast as a problem, and a plan for it as a fixed sequence."""

import numpy as np

from sim.kernel import FixedSequence, Simulation
from sim.native.records import Floats, Ints, ranges
from sim.planning.arrays import MOVE, OPTION, PLACE, PROGRESS, RESOURCE, TASK, Plan, Problem, Walk


class Layout:
    """A forecast's tasks, and the plan for them that a rule made.

    Args:
        end: the forecast after that rule has run to the end.
    """

    def __init__(self, forecast: Simulation, end: Simulation) -> None:
        self.work = work = forecast.remaining_work(end)
        self.task_count = len(work.jobs)

        options = np.zeros(len(work.option_times), OPTION)
        options["pt"], options["machine"] = work.option_times, work.option_machines

        machines = np.zeros(len(work.free_at), RESOURCE)
        machines["free_at"], machines["family"] = work.free_at, work.machine_families
        machines["changeover"] = work.flat_changeovers
        machines["next_period"], machines["end_period"] = work.period_ranges.T
        machines["first_change"], machines["end_change"] = work.change_ranges.T
        room = np.bincount(options["machine"], minlength=len(machines))
        machines["first_slot"] = np.cumsum(room) - room

        tasks, numbers = np.zeros(self.task_count, TASK), np.arange(self.task_count)
        tasks["release"], tasks["family"] = work.releases, work.families
        tasks["before"] = np.where(np.diff(work.jobs, prepend=-1) == 0, numbers - 1, -1)
        tasks["after"] = np.where(np.diff(work.jobs, append=-1) == 0, numbers + 1, -1)
        tasks["end_option"] = np.cumsum(work.option_counts)
        tasks["first_option"] = tasks["end_option"] - work.option_counts

        changing = int(work.has_changeovers)
        self.problem = Problem(tasks, options, machines, work.periods, work.changes, changing)
        self.first_plan = self.plan_of(work.placed_machines, work.placed_starts, work.placed_ends)

    def plan_of(self, machines: Ints, starts: Floats, ends: Floats) -> Plan:
        """The plan with each task on that machine, in the order of these times."""
        owners = np.repeat(np.arange(self.task_count), self.work.option_counts)
        options, firsts = self.problem.options, self.problem.machines["first_slot"]
        places = np.zeros(self.task_count, PLACE)
        places["option"] = np.flatnonzero(options["machine"] == machines[owners])
        places["machine"], places["pt"] = machines, options["pt"][places["option"]]
        # Ties in time are tasks that take none, and a job's own tasks are numbered in order.
        in_order = np.lexsort((ends, starts, machines))
        end_slots = firsts + np.bincount(machines, minlength=len(firsts))
        slots = np.zeros(len(options), np.int64)
        places["slot"][in_order] = ranges(firsts, end_slots)
        slots[places["slot"]] = np.arange(len(places))
        return Plan(places, slots, end_slots)

    def walk(self, seed: int) -> Walk:
        """A search that starts at the rule's plan."""
        progress, count = np.zeros(1, PROGRESS), self.task_count
        progress["best"], progress["random"] = np.inf, seed
        plan, best = (Plan(*(array.copy() for array in self.first_plan)) for _ in range(2))
        tabu_until = np.zeros(len(self.problem.options), np.int64)
        order, path = np.zeros((2, count), np.int64)
        return Walk(
            self.problem, plan, best, progress, np.zeros(2, MOVE), tabu_until, order, path, 0
        )

    def sequence(self, plan: Plan) -> FixedSequence:
        """Each machine's operations in order."""
        tasks = plan.slots[ranges(self.problem.machines["first_slot"], plan.ends)]
        return FixedSequence(
            self.work.jobs[tasks], self.work.steps[tasks], plan.places["machine"][tasks]
        )
