"""The releases that decisions are made with. Each follows a current one, if that is whole."""

import logging
import threading
from typing import NamedTuple

from dsevolve.service.advice import compiled
from rules_store import promotions, releases
from rules_store.home import Home
from rules_store.releases import Release
from sim.errors import DsevolveError, StoreError
from sim.model.objective import MAKESPAN, Objective
from sim.planning.search import load_searches
from sim.rules.standbys import standbys_for

POLL_SECONDS = 0.5
# Compiling holds a lock that a decision may need, so it is done a few rules at a time.
_RULES_AT_ONCE = 4

log = logging.getLogger("dsevolve")


class Loaded(NamedTuple):
    """A release, and the idea of each of its rules."""

    release: Release
    ideas: dict[str, str]


def _load(release: Release) -> Loaded:
    """All that a decision needs is read now, so later damage to the files does no harm."""
    release.verify()
    if len(release.weights.output_bias) != len(release.library.texts):
        raise StoreError(f"{release.folder}: its selector does not fit its library.")
    return Loaded(release, {member.id: member.idea for member in release.members()})


class _Follower:
    """The home's or a plant's release. If the current one is damaged, an earlier one stays."""

    def __init__(self, home: Home, objective: Objective, plant: str | None) -> None:
        self.home, self.objective, self.plant, self._lock = home, objective, plant, threading.Lock()
        self.problem: str | None = None
        self._seen: str | None = None
        self._loaded: Loaded | None = None
        self._prepared: Release | None = None
        self.follow()
        for name in (*promotions.predecessors(home, objective, plant), releases.SHIPPED.name):
            if self._loaded is None:
                self._try(name)

    @property
    def is_needed(self) -> bool:
        """Not once its plant has gone back to having no release of its own."""
        file = self.home.root / releases.current_file(self.objective, self.plant)
        return self.plant is None or file.exists()

    def require(self) -> Loaded:
        """What is in use. If nothing could be read before, the current release is tried again."""
        if self._loaded is None:
            self.follow(retry=True)
        if self._loaded is None:
            raise DsevolveError(f"no release can be read. {self.problem}")
        return self._loaded

    def _try(self, name: str) -> str | None:
        try:
            self._loaded = _load(releases.find(self.home, name, self.objective, self.plant))
        except (DsevolveError, ValueError, LookupError) as error:
            return str(error)
        return None

    def follow(self, *, retry: bool = False) -> None:
        try:
            name = releases.current_name(self.home, self.objective, self.plant)
        except DsevolveError as error:
            self._seen, self.problem = None, str(error)
            return
        if name == self._seen and not (retry and self.problem):
            return
        with self._lock:
            problem = self._try("current")
            if problem and problem != self.problem:
                log.warning("The current release is not taken up: %s", problem)
            self._seen, self.problem = name, problem

    def prepare(self, stop: threading.Event | None = None) -> None:
        """Compile the release's rules, unless that has been done or it is told to stop."""
        if (release := self.require().release) is not self._prepared:
            library = release.library
            positions = range(len(library.ids))
            for first in positions[::_RULES_AT_ONCE]:
                if stop and stop.is_set():
                    return
                library.choices(list(positions[first : first + _RULES_AT_ONCE]))
            for text in standbys_for(self.objective).values():
                compiled(text)
            self._prepared = release


class ActiveRelease:
    """The releases that pick the rules of the open shops: by objective, the home's and the plants'.

    The home's for makespan is ready from the start. Another is read when it is first needed.
    """

    def __init__(self, home: Home) -> None:
        self.home, self._lock = home, threading.Lock()
        # It is replaced whole, since others may be going through it.
        self._in_use: dict[tuple[Objective, str | None], _Follower] = {}
        load_searches()
        self._follower(MAKESPAN, None).prepare()

    @property
    def release(self) -> Release:
        """The home's release for makespan."""
        return self._in_use[MAKESPAN, None].require().release

    @property
    def ids(self) -> dict[str, str]:
        """The id of the home's release for each objective that has been taken up."""
        return {
            aim.name: each.require().release.manifest.id
            for (aim, plant), each in self._in_use.items()
            if plant is None
        }

    @property
    def problem(self) -> str | None:
        """Why a current release is being passed over, if one is."""
        return next((each.problem for each in self._in_use.values() if each.problem), None)

    def _follower(self, objective: Objective, plant: str | None) -> _Follower:
        if follower := self._in_use.get((objective, plant)):
            return follower
        with self._lock:
            if (objective, plant) not in self._in_use:
                follower = _Follower(self.home, objective, plant)
                follower.require()
                self._in_use = self._in_use | {(objective, plant): follower}
            return self._in_use[objective, plant]

    def watch(self, stop: threading.Event) -> None:
        """Until told to stop, take up promotions and compile their rules ahead of need."""
        while not stop.wait(POLL_SECONDS):
            with self._lock:
                self._in_use = {key: each for key, each in self._in_use.items() if each.is_needed}
            for follower in self._in_use.values():
                follower.follow(retry=True)
                follower.prepare(stop)

    def in_use(self, objective: Objective, plant: str | None = None) -> Loaded:
        """The home's release to decide with now, or a plant's own. It is watched from now on."""
        follower = self._follower(objective, plant)
        follower.follow()
        return follower.require()
