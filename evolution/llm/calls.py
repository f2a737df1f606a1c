"""Calls to a model: each is made once, stored as it returns, and counted against the caps."""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from pydantic import BaseModel

from sim.errors import DsevolveError

# Under a cost cap, calls go this many at a time, so it is passed by at most this many.
COST_CHECK_EVERY = 4


class ModelError(DsevolveError):
    """The model cannot be reached or used. What it has answered so far is kept."""


@dataclass(frozen=True)
class Prompt:
    """`sample` tells apart requests whose text is the same."""

    model: str
    operator: str
    messages: tuple[tuple[str, str], ...]
    temperature: float
    sample: int

    @property
    def key(self) -> str:
        """What the call is stored under."""
        identity = json.dumps([self.model, self.messages, self.temperature, self.sample])
        return hashlib.sha256(identity.encode()).hexdigest()[:24]

    @property
    def chat(self) -> list[dict[str, str]]:
        """The messages as a chat API takes them."""
        return [{"role": role, "content": content} for role, content in self.messages]


class Reply(NamedTuple):
    """`ending` is "stop", "length", or "refused" with the reason as the text."""

    text: str
    ending: str = "stop"
    tokens: int | None = None
    cost: float | None = None


Deliver = Callable[[Prompt, Reply], None]


class Transport(Protocol):
    """A way to reach a model."""

    def send(self, prompts: Sequence[Prompt], deliver: Deliver) -> None:
        """Deliver each prompt's reply as it comes, or raise."""


class CallLog(Protocol):
    """Where calls are kept."""

    def get(self, prompt: Prompt) -> Reply | None:
        """The stored reply, if there is one."""

    def put(self, prompt: Prompt, reply: Reply, outcome: str) -> None:
        """Store a call durably."""


class Replay:
    """The transport of a run that must find every call in the log."""

    def send(self, prompts: Sequence[Prompt], deliver: Deliver) -> None:
        """Refuse."""
        raise ModelError(
            f"{len(prompts)} {prompts[0].operator} call(s) are not stored, so this run cannot "
            "be replayed. Use the model, profile, skeletons, seed and prompts of the first run."
        )


class Spending(BaseModel):
    """Stored calls count as new ones do, so that a rerun stops where the first run stopped."""

    calls: int = 0
    cost: float = 0.0
    capped: bool = False


@dataclass
class Caller:
    """Answers prompts from the log where it can, and from the transport where it must."""

    transport: Transport
    log: CallLog
    spending: Spending
    max_calls: int | None = None
    max_cost: float | None = None

    def ask(self, prompts: Sequence[Prompt], judge: Callable[[Reply], str]) -> list[Reply]:
        """Replies to as many of the first prompts as the caps allow.

        Args:
            judge: names a reply's outcome for the log.
        """
        found: dict[str, Reply] = {}

        def deliver(prompt: Prompt, reply: Reply) -> None:
            # A lone surrogate is valid in JSON, but cannot be stored.
            reply = reply._replace(text=reply.text.encode(errors="replace").decode())
            self.log.put(prompt, reply, judge(reply))
            found[prompt.key] = reply

        replies: list[Reply] = []
        while wave := prompts[len(replies) : len(replies) + self._allowance(len(prompts))]:
            found.update((p.key, reply) for p in wave if (reply := self.log.get(p)))
            if missing := [prompt for prompt in wave if prompt.key not in found]:
                self.transport.send(missing, deliver)
            replies += [self._counted(prompt, found[prompt.key]) for prompt in wave]
        self.spending.capped = self._allowance(1) == 0
        return replies

    def _allowance(self, wanted: int) -> int:
        if self.max_cost is not None:
            wanted = COST_CHECK_EVERY if self.spending.cost < self.max_cost else 0
        return (
            wanted if self.max_calls is None else min(wanted, self.max_calls - self.spending.calls)
        )

    def _counted(self, prompt: Prompt, reply: Reply) -> Reply:
        if self.max_cost is not None and reply.cost is None and reply.ending != "refused":
            raise ModelError(
                f"the price of {prompt.model} is not known, so --max-cost cannot be kept. "
                "Use --max-calls."
            )
        self.spending.calls += 1
        self.spending.cost += reply.cost or 0.0
        return reply


def completion_reply(body: object, cost: float | None = None) -> Reply:
    """The reply in a chat completion, with allowance for missing parts."""

    def part(value: object, *path: str | int) -> object:
        for step in path:
            try:
                value = value[step]  # type: ignore[index]
            except (LookupError, TypeError):
                return None
        return value

    content = part(body, "choices", 0, "message", "content")
    if isinstance(content, list):
        content = "".join(str(part(piece, "text") or "") for piece in content)
    tokens = part(body, "usage", "total_tokens")
    return Reply(
        content if isinstance(content, str) else "",
        "length" if part(body, "choices", 0, "finish_reason") == "length" else "stop",
        tokens if isinstance(tokens, int) and 0 <= tokens < 2**63 else None,
        cost,
    )
