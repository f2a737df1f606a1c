"""All the shops of a home. Only one service at a time may hold them."""

import json
import logging
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import Any

from filelock import FileLock, Timeout

from dsevolve.service.active_release import ActiveRelease
from dsevolve.service.events import PlantChange
from dsevolve.service.refusals import Invalid, NotFound, Refusal
from dsevolve.service.repeats import first_reply
from dsevolve.service.replies import Candidate, Reply
from dsevolve.service.session import Context, Session
from dsevolve.service.settings import Settings, read_firm
from rules_store import current
from rules_store.home import Home, sha256
from rules_store.journal import Journal, ShopRow
from selector.scheduling import named_rule
from sim.errors import InputError, StoreError, shown
from sim.model.objective import OBJECTIVES, Objective
from sim.model.scenario import Scenario
from sim.model.types import MAX_NAME


class Registry:
    """The open shops by id."""

    def __init__(self, context: Context, most_shops: int) -> None:
        self.context, self.most_shops, self._lock = context, most_shops, threading.Condition()
        self._being_opened: set[str] = set()
        self.open: dict[str, Session] = {}
        self.unreadable: dict[str, str] = {}
        for row in context.journal.shops(closed=False):
            try:
                self.open[row.id] = Session.recover(context, row)
            except (ValueError, Refusal) as error:
                # The other shops should not stand still for it.
                self.unreadable[row.id] = f"the shop {shown(row.id)} cannot be recovered: {error}"
                logging.getLogger("dsevolve").error("%s", self.unreadable[row.id])

    def __getitem__(self, name: str) -> Session:
        if name in self.unreadable:
            raise StoreError(self.unreadable[name], "shop_unreadable", shop=name)
        if (session := self.open.get(name)) is None:
            raise NotFound("no_shop", shop=name)
        return session

    def put(
        self,
        name: str,
        scenario: Scenario,
        rule: str | None,
        settings: Settings,
        notes: list[str],
        *,
        plant: PlantChange | None = None,
        known_by: str | None = None,
    ) -> Reply:
        """Open a shop. The same request again gets the first reply.

        Args:
            plant: what lies behind the scenario, if that was read from tables.
            known_by: what a repeat is known by, if the scenario depends on when it was read.
        """
        if len(name) > MAX_NAME or not name.isprintable() or name.strip(". ") == "":
            raise Invalid("bad_shop_id", shop=name, limit=MAX_NAME)
        if rule and (settings.top_k or 0) > 1:
            raise Invalid("rule_with_top_k")
        named = settings.objective or scenario.objective
        objective = OBJECTIVES[named] if named else scenario.default_objective
        content = known_by or scenario.model_dump_json(
            exclude={"name", "objective"}, exclude_defaults=True
        )
        other = None if objective is scenario.default_objective else objective
        digest, journal = _digest(content, rule, settings, other), self.context.journal
        with self._opening(name):
            if name in self.open or name in self.unreadable:
                if self[name].row.digest != digest:
                    raise Refusal("shop_open_already", shop=name)
                return first_reply(journal, self[name].row)
            own = rule and _described(
                rule, scenario, objective, name if self.context.is_live else None
            )
            row = ShopRow(
                0,
                name,
                "",
                digest,
                own,
                settings.top_k or 0,
                settings.budget,
                objective=objective.name,
                firm=read_firm(settings.firm, scenario.clock),
            )
            session = Session.open(self.context, row, scenario, notes, plant)
            with self._lock:
                # A new dict, since others may be going through the old one.
                self.open = self.open | {name: session}
            return first_reply(journal, session.row)

    @contextmanager
    def _opening(self, name: str) -> Iterator[None]:
        """Keep an id, and a place among the shops. Opening may search, so it holds no lock."""
        with self._lock:
            self._lock.wait_for(lambda: name not in self._being_opened)
            taken = self.open.keys() | self._being_opened
            if name not in taken and len(taken) >= self.most_shops:
                raise Refusal("too_many_shops", limit=self.most_shops)
            self._being_opened.add(name)
        try:
            yield
        finally:
            with self._lock:
                self._being_opened.remove(name)
                self._lock.notify_all()

    def update(self, name: str, **changes: Any) -> list[str]:
        """Change a shop's settings, or close it, and give any notes. Its history is kept."""
        notes = self[name].update(**changes)
        with self._lock:
            self.open = {key: each for key, each in self.open.items() if not each.row.closed}
        return notes

    def row(self, name: str) -> ShopRow:
        """An open shop's row, or else that of the last closed shop with the id."""
        closed = [] if name in self.open else self.context.journal.shops(closed=True)
        return next((row for row in reversed(closed) if row.id == name), None) or self[name].row


def _digest(content: str, rule: str | None, settings: Settings, objective: Objective | None) -> str:
    """What a repeated request is known by. Journals store it, so defaults must not enter it."""
    top_k = "plain" if settings.top_k == 1 else settings.top_k or 1
    request: list[object] = [content, rule, top_k, settings.budget]
    if objective:
        request.append(objective.name)
    if settings.firm is not None:
        request.append({"firm": settings.firm})
    return sha256(json.dumps(request).encode())


def _described(rule: str, scenario: Scenario, objective: Objective, shop: str | None) -> str:
    """The shop keeps the rule's text, since the release that has its name may not last."""
    name, parsed = named_rule(rule, current.rules_for(scenario, objective, shop), objective)
    return Candidate(rule=name, text=parsed.text, idea="The shop's own rule.").model_dump_json()


@contextmanager
def holding(home: Home, *, most_shops: int, most_jobs: int) -> Iterator[Registry]:
    """The home's shops, recovered and ready, with promotions being followed."""
    home.require_writable()
    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(home.root / "live.lock", timeout=1))
        except Timeout:
            raise InputError(
                f"another service already holds the shops of {home.root}. Stop it, or set "
                "DSEVOLVE_HOME to another folder."
            ) from None
        journal = stack.enter_context(closing(Journal(home)))
        active_release, stop = ActiveRelease(home), threading.Event()
        for watch in active_release.watch, journal.keep_folding:
            watcher = threading.Thread(target=watch, args=(stop,), daemon=True)
            watcher.start()
            # LLVM can crash the process if that ends while a thread is compiling.
            stack.callback(watcher.join)
        stack.callback(stop.set)
        yield Registry(Context(journal, active_release, most_jobs), most_shops)
