"""The release that decisions are made with. It follows the home's current one, if that is whole."""

import logging
import threading
import time
from itertools import islice
from typing import Any, NamedTuple

from dsevolve.service.advice import compiled
from dsevolve.service.events import Candidate, Decision
from dsevolve.service.live_state import LiveState
from rules_store import promotions, releases
from rules_store.home import Home
from rules_store.releases import Release
from selector.fingerprint import Occasion
from selector.policy import SelectorPolicy
from sim.errors import DsevolveError, StoreError
from sim.rules.compiler import CompiledRule

RUNNERS_UP = 3
POLL_SECONDS = 0.5
# Compiling holds a lock that a decision may need, so it is done a few rules at a time.
_RULES_AT_ONCE = 4

log = logging.getLogger("dsevolve")


class _Loaded(NamedTuple):
    release: Release
    ideas: dict[str, str]


def _load(release: Release) -> _Loaded:
    """All that a decision needs is read now, so later damage to the files does no harm."""
    release.verify()
    if len(release.weights.output_bias) != len(release.library.texts):
        raise StoreError(f"{release.folder}: its selector does not fit its library.")
    return _Loaded(release, {member.id: member.idea for member in release.members()})


class ActiveRelease:
    """The release that picks the rules of every open shop.

    If the home's current release is damaged, an earlier one stays in use and `problem` says why.
    """

    def __init__(self, home: Home) -> None:
        self.home, self._lock = home, threading.Lock()
        self.problem: str | None = None
        self._seen: str | None = None
        self._loaded: _Loaded | None = None
        self._follow()
        for name in (*promotions.predecessors(home), releases.SHIPPED.name):
            if self._loaded is None:
                self._try(name)
        self._prepare(self.release)

    @property
    def release(self) -> Release:
        """The release in use."""
        if self._loaded is None:
            raise DsevolveError(f"no release can be read. {self.problem}")
        return self._loaded.release

    def _try(self, name: str) -> str | None:
        try:
            self._loaded = _load(releases.find(self.home, name))
        except (DsevolveError, ValueError, LookupError) as error:
            return str(error)
        return None

    def _follow(self, *, retry: bool = False) -> None:
        try:
            name = releases.current_name(self.home)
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

    def _prepare(self, release: Release) -> None:
        positions = range(len(release.library.texts))
        for first in positions[::_RULES_AT_ONCE]:
            release.library.choices(list(positions[first : first + _RULES_AT_ONCE]))

    def watch(self, stop: threading.Event) -> None:
        """Until told to stop, take up promotions and compile their rules ahead of need."""
        prepared = self.release
        while not stop.wait(POLL_SECONDS):
            self._follow(retry=True)
            if self.release is not prepared:
                self._prepare(prepared := self.release)

    def decide(
        self, state: LiveState, occasion: Occasion, top_k: int
    ) -> tuple[Decision, CompiledRule]:
        """Pick a rule as `dsevolve run` does."""
        self._follow()
        assert self._loaded is not None
        (release, ideas), began = self._loaded, time.perf_counter()
        forecast = state.simulation.forecast()
        forecast.follow(None)  # The probes are of rules.
        policy = SelectorPolicy(release.library, release.weights, top_k=top_k)
        ranked = list(islice(policy.ranked(forecast, occasion), 1 + RUNNERS_UP))
        first, *others = (
            Candidate(
                rule=name,
                text=release.library.texts[name],
                idea=ideas[name],
                makespan=ahead and ahead.makespan,
            )
            for name, ahead in ranked
        )
        ((_, rule),) = release.library.named([first.rule])
        ms = round(1000 * (time.perf_counter() - began), 3)
        facts: dict[str, Any] = {
            "time": state.now,
            "event": occasion,
            "release": release.manifest.id,
            "ms": ms,
        }
        return Decision(**dict(first), **facts, runners_up=others), rule


def fixed(state: LiveState, occasion: str, *rules: Candidate) -> tuple[Decision, CompiledRule]:
    """The decision for the first of some rules, without a selector."""
    first, *others = rules
    facts: dict[str, Any] = {"time": state.now, "event": occasion, "release": None, "ms": 0.0}
    return Decision(**dict(first), **facts, runners_up=others), compiled(first.text)
