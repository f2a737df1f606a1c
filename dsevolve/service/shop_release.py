"""Which release plans a live shop: its plant's, or else the home's."""

from collections.abc import Sequence

from dsevolve.service.active_release import ActiveRelease, Loaded
from dsevolve.service.live_state import LiveState
from rules_store import plants
from rules_store.journal import Journal, ShopRow
from rules_store.plant_marks import Marks, Route, route_of
from rules_store.plants import Plant
from sim.model.objective import OBJECTIVES
from sim.model.scenario import Job

RECENT_ORDERS = 100


class ShopRelease:
    """It is asked at each decision, since a shop's work may show only later which plant it is.

    Args:
        jobs: those that the shop opens with, which the journal does not have at first.
        is_live: False for a shop that only stands in for a file, so that its id means nothing.
    """

    def __init__(
        self, active: ActiveRelease, journal: Journal, jobs: Sequence[Job], *, is_live: bool
    ) -> None:
        self._active, self._journal, self._is_live = active, journal, is_live
        self._routes: dict[str, Route] = {job.id: route_of(job) for job in jobs[-RECENT_ORDERS:]}

    def plants(self, row: ShopRow, state: LiveState) -> list[Plant]:
        """The plants whose releases may plan the shop, the likeliest first."""
        home, shop = self._active.home, row.id if self._is_live else None
        if not plants.all_plants(home):
            return []
        return plants.matches(home, self._marks(row, state), shop, OBJECTIVES[row.objective])

    def in_use(self, row: ShopRow, state: LiveState) -> Loaded:
        """The release to decide with now."""
        objective = OBJECTIVES[row.objective]
        plant = plants.first_with_release(self._active.home, self.plants(row, state), objective)
        return self._active.in_use(objective, plant.key if plant else None)

    def _marks(self, row: ShopRow, state: LiveState) -> Marks:
        recent, known = [job.id for job in state.jobs[-RECENT_ORDERS:]], self._routes
        routes = {name: known[name] for name in recent if name in known}
        if new := [name for name in recent if name not in known]:
            stored = self._journal.jobs(row.number, new)
            routes |= {job.id: route_of(Job.model_validate_json(job.body)) for job in stored}
            self._routes = routes
        return Marks.of_work((each.id for each in state.setting.machines), routes.values())
