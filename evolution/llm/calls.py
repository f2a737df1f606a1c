"""Calls to a model: each is made once, stored as it returns, and counted against the caps."""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from pydantic import BaseModel

from evolution.llm.failures import refuses_content
from evolution.llm.progress import Progress
from sim.errors import DsevolveError

# Under a cost cap, calls go this many at a time, so it is passed by at most this many.
COST_CHECK_EVERY = 4
# Some three times what an idea and a rule of 15 terms take.
ANSWER_TOKENS = 1024


class ModelError(DsevolveError):
    """The model cannot be reached or used. What it has answered so far is kept."""


@dataclass(frozen=True)
class Prompt:
    """One request to a model.

    Attributes:
        sample: tells apart requests whose text is the same.
        schema: the JSON schema that the reply must follow, or None for free text.
        max_tokens: the user's own limit on the reply.
        answer_tokens: the limit without that, for a model that does not reason.
        parameters: the provider's own, which the user gave.
    """

    model: str
    operator: str
    messages: tuple[tuple[str, str], ...]
    temperature: float
    sample: int
    schema: Mapping[str, Any] | None = None
    max_tokens: int | None = None
    answer_tokens: int = ANSWER_TOKENS
    parameters: Mapping[str, Any] = field(default_factory=dict)

    @property
    def key(self) -> str:
        """What the call is stored under. A change to it orphans every stored call."""
        identity = [self.model, self.messages, self.temperature, self.sample]
        if self.schema or self.max_tokens:
            identity += [self.schema, self.max_tokens]
        if self.parameters:
            identity.append(json.dumps(self.parameters, sort_keys=True))
        return hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:24]

    @property
    def chat(self) -> list[dict[str, str]]:
        """The messages as a chat API takes them."""
        return [{"role": role, "content": content} for role, content in self.messages]


class Reply(NamedTuple):
    """What a model gave back.

    Attributes:
        ending: "stop"; "length" or "error" if the limit or the server broke it off; or
            "refused", with the reason as the text.
        reasoned: the model thought before it answered. It is not stored, and nor is `seconds`.
    """

    text: str
    ending: str = "stop"
    tokens: int | None = None
    cost: float | None = None
    reasoned: bool = False
    seconds: float = 0.0

    @property
    def cut(self) -> bool:
        """It was broken off before its end."""
        return self.ending in ("length", "error")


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
            "be replayed. Use the model, profile, skeletons, seed and options of the first run."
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

    def ask(
        self, prompts: Sequence[Prompt], judge: Callable[[Reply], str], title: str, later: int = 0
    ) -> list[Reply]:
        """Replies to as many of the first prompts as the caps allow.

        Args:
            judge: names a reply's outcome for the log.
            title: names these calls in lines of progress.
            later: about how many calls the search will make after these.
        """
        calls = self._within_cap(len(prompts))
        progress = Progress(title, calls, self._within_cap(calls + later) - calls)
        found: dict[str, Reply] = {}

        def deliver(prompt: Prompt, reply: Reply) -> None:
            # A lone surrogate is valid in JSON, but cannot be stored.
            reply = reply._replace(text=reply.text.encode(errors="replace").decode())
            outcome = judge(reply)
            self.log.put(prompt, reply, outcome)
            found[prompt.key] = reply
            progress.made(outcome)

        replies: list[Reply] = []
        while wave := prompts[len(replies) : len(replies) + self._allowance(len(prompts))]:
            found.update((p.key, reply) for p in wave if (reply := self._stored(p)))
            missing = [prompt for prompt in wave if prompt.key not in found]
            progress.found_stored(len(wave) - len(missing))
            if missing:
                self.transport.send(missing, deliver)
            replies += [self._counted(prompt, found[prompt.key]) for prompt in wave]
        self.spending.capped = self._allowance(1) == 0
        return replies

    def _stored(self, prompt: Prompt) -> Reply | None:
        """The stored reply, unless it is a refusal that the user may have mended since.

        A prompt that was too long for the server may fit now, and to be refused again is free.
        """
        reply = self.log.get(prompt)
        if reply and reply.ending == "refused" and not isinstance(self.transport, Replay):
            return reply if refuses_content(reply.text) else None
        return reply

    def _within_cap(self, calls: int) -> int:
        return calls if self.max_calls is None else min(calls, self.max_calls - self.spending.calls)

    def _allowance(self, wanted: int) -> int:
        if self.max_cost is not None:
            wanted = COST_CHECK_EVERY if self.spending.cost < self.max_cost else 0
        return self._within_cap(wanted)

    def _counted(self, prompt: Prompt, reply: Reply) -> Reply:
        # litellm gives 0.0 for many a model whose price it lacks, and for a reply without usage.
        billable = reply.ending != "refused" and (reply.tokens or reply.text)
        if self.max_cost is not None and billable and not reply.cost:
            raise ModelError(
                f"the price of {prompt.model} is not known, or is given as 0, so --max-cost "
                "cannot be kept. Use --max-calls."
            )
        self.spending.calls += 1
        self.spending.cost += reply.cost or 0.0
        return reply
