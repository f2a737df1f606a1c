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
    """One objective's release. If the current one is damaged, an earlier one stays in use."""

    def __init__(self, home: Home, objective: Objective) -> None:
        self.home, self.objective, self._lock = home, objective, threading.Lock()
        self.problem: str | None = None
        self._seen: str | None = None
        self._loaded: Loaded | None = None
        self._prepared: Release | None = None
        self.follow()
        for name in (*promotions.predecessors(home, objective), releases.SHIPPED.name):
            if self._loaded is None:
                self._try(name)

    def require(self) -> Loaded:
        """What is in use. If nothing could be read before, the current release is tried again."""
        if self._loaded is None:
            self.follow(retry=True)
        if self._loaded is None:
            raise DsevolveError(f"no release can be read. {self.problem}")
        return self._loaded

    def _try(self, name: str) -> str | None:
        try:
            self._loaded = _load(releases.find(self.home, name, self.objective))
        except (DsevolveError, ValueError, LookupError) as error:
            return str(error)
        return None

    def follow(self, *, retry: bool = False) -> None:
        try:
            name = releases.current_name(self.home, self.objective)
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
    """The releases that pick the rules of the open shops, one for each objective.

    Makespan's is ready from the start. Another is read when it is first needed.
    """

    def __init__(self, home: Home) -> None:
        self.home, self._lock = home, threading.Lock()
        self._followers: dict[Objective, _Follower] = {}
        self._in_use: dict[Objective, _Follower] = {}
        load_searches()
        self.take_up(MAKESPAN)
        self._in_use[MAKESPAN].prepare()

    @property
    def release(self) -> Release:
        """The release in use for makespan."""
        return self._in_use[MAKESPAN].require().release

    @property
    def ids(self) -> dict[str, str]:
        """The id of the release of each objective that has been taken up."""
        return {aim.name: each.require().release.manifest.id for aim, each in self._in_use.items()}

    @property
    def problem(self) -> str | None:
        """Why a current release is being passed over, if one is."""
        return next((each.problem for each in self._in_use.values() if each.problem), None)

    def _follower(self, objective: Objective) -> _Follower:
        if objective not in self._followers:
            with self._lock:
                if objective not in self._followers:
                    self._followers[objective] = _Follower(self.home, objective)
        return self._followers[objective]

    def take_up(self, objective: Objective) -> None:
        """Read an objective's release for a shop that will use it, and watch it from now on."""
        follower = self._follower(objective)
        follower.require()
        with self._lock:
            # A new dict, since others may be going through the old one.
            self._in_use = self._in_use | {objective: follower}

    def watch(self, stop: threading.Event) -> None:
        """Until told to stop, take up promotions and compile their rules ahead of need."""
        while not stop.wait(POLL_SECONDS):
            for follower in self._in_use.values():
                follower.follow(retry=True)
                follower.prepare(stop)

    def in_use(self, objective: Objective) -> Loaded:
        """The release to decide with now."""
        follower = self._follower(objective)
        follower.follow()
        return follower.require()
