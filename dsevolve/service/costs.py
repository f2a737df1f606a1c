"""A live shop's costs are added up from parts, since jobs that are over leave its arrays."""

from sim.model.objective import Costs

NO_COSTS = Costs(0.0, 0.0, 0.0)


def together(some: Costs, others: Costs) -> Costs:
    """The costs of two sets of jobs that have none in common."""
    return Costs(
        max(some.makespan, others.makespan),
        some.weighted_tardiness + others.weighted_tardiness,
        some.flow_time + others.flow_time,
    )
