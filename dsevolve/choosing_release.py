"""Whose release a command or a query is about: the home's for an objective, or a plant's."""

from typing import NamedTuple

from rules_store import plants, releases
from rules_store.home import Home
from sim.errors import InputError, shown
from sim.model.objective import MAKESPAN, OBJECTIVES, Objective, objective_named


class Whose(NamedTuple):
    """An objective, and a plant's key or None for the home."""

    objective: Objective
    plant: str | None


def whose(objective: str | None, plant: str | None) -> Whose:
    """Look both up by name. The default objective is the plant's only one, or else makespan."""
    if plant is None:
        return Whose(MAKESPAN if objective is None else objective_named(objective), None)
    home = Home.from_environment()
    key = plants.named(home, plant).key
    if objective is not None:
        return Whose(objective_named(objective), key)
    every = OBJECTIVES.values()
    own = [aim for aim in every if releases.own_name(home, aim, key)] or [
        aim for aim in every if any(each.plant == key for each in releases.all_releases(home, aim))
    ]
    if len(own) > 1:
        names = " and ".join(aim.name for aim in own)
        raise InputError(f"the plant {shown(plant)} has releases for {names}. Name the objective.")
    return Whose(own[0] if own else MAKESPAN, key)
