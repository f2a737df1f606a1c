"""The proposer that asks a language model."""

import logging
import threading
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from pydantic import BaseModel

from evolution.llm.calls import Caller, ModelError, Prompt, Reply
from evolution.llm.replies import read_reply, without_thinking
from evolution.llm.structured import DEFAULT_TERMS, Form
from evolution.llm.templates import fill
from evolution.proposer import Proposal, Request
from sim.errors import RuleError
from sim.model.objective import MAKESPAN, Objective

SEED_TEMPERATURE, TEMPERATURE = 1.2, 0.8
LEAST_VALID_SHARE = 0.1
FEWEST_TO_JUDGE = 8
# A warning comes much sooner than the search is stopped, since a slow model's round takes hours.
POOR_VALID_SHARE, FEWEST_TO_WARN = 0.5, 4
_LONGEST_QUOTED_REPLY = 6_000
_LONGEST_ADVICE = 600

_log = logging.getLogger(__name__)


class Tally(BaseModel):
    """One operator's replies. `repaired` are those that became valid after a repair request."""

    asked: int = 0
    valid: int = 0
    repaired: int = 0


@dataclass
class ModelProposer:
    """An invalid rule gets one repair request. Nothing stands in for the model if that fails.

    Attributes:
        form: what the model fills in, for structured replies. None asks for free text.
        max_tokens: the user's own limit on a reply.
        parameters: the provider's own, which go with every request.
        expected_calls: about how many rules the whole search asks for, to tell the time left.
    """

    name: str
    caller: Caller
    templates: Mapping[str, str]
    terminals: Sequence[str]
    tallies: dict[str, Tally]
    objective: Objective = MAKESPAN
    form: Form | None = None
    max_tokens: int | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict)
    expected_calls: int = 0
    _outcomes: Counter[str] = field(default_factory=Counter, init=False)
    _warned: bool = field(default=False, init=False)
    _lock: threading.Lock = field(default_factory=threading.Lock, init=False)

    @property
    def exhausted(self) -> bool:
        """A cap has been reached."""
        return self.caller.spending.capped

    def propose(self, requests: Sequence[Request]) -> list[Proposal | None]:
        """An answer to each request. None where the reply was no use or a cap forbade the call."""
        prompts = [self._rule_prompt(request) for request in requests]
        asked = sum(tally.asked for tally in self.tallies.values()) + len(requests)
        later = max(0, self.expected_calls - asked)
        replies = self.caller.ask(prompts, self._watched_outcome, "Rules", later)
        first = [self.read(reply) for reply in replies]
        repairs = {
            index: self._repair(prompts[index], requests[index], replies[index], found)
            for index, found in enumerate(first)
            if isinstance(found, RuleError) and replies[index].ending != "refused"
        }
        mended = self.caller.ask(list(repairs.values()), self.outcome, "Repairs", later)
        final = dict(enumerate(first)) | dict(zip(repairs, map(self.read, mended), strict=False))
        for index, found in final.items():
            tally = self.tallies.setdefault(requests[index].operator, Tally())
            tally.asked += 1
            tally.valid += isinstance(first[index], Proposal)
            tally.repaired += isinstance(found, Proposal) and index in repairs
        self._stop_if_useless(list(final.values()), replies)
        answers = map(final.get, range(len(requests)))
        return [found if isinstance(found, Proposal) else None for found in answers]

    def reflect(self, requests: Sequence[Request]) -> list[str]:
        """Advice for each request, or nothing where the model gave none."""
        prompts = [self._prompt(request, ["system"], [request.operator]) for request in requests]
        replies = self.caller.ask(prompts, lambda _: "advice", "Advice")
        advice = [
            "" if r.ending == "refused" else without_thinking(r.text)[:_LONGEST_ADVICE]
            for r in replies
        ]
        return advice + [""] * (len(requests) - len(advice))

    def first_replies(self, requests: Sequence[Request], title: str) -> list[Reply]:
        """The model's replies as they come, with no repair, as far as the caps allow."""
        prompts = [self._rule_prompt(request) for request in requests]
        return self.caller.ask(prompts, self.outcome, title)

    def read(self, reply: Reply) -> Proposal | RuleError:
        """The rule in a reply, or why it holds none."""
        if reply.ending == "refused":
            return RuleError(f"the request was refused: {reply.text}")
        try:
            if self.form:
                return self.form.read(reply.text, cut=reply.cut)
            return read_reply(reply.text, self.terminals, cut=reply.cut)
        except RuleError as error:
            return error

    def outcome(self, reply: Reply) -> str:
        """One of "valid", "refused", "cut", "empty" and "invalid"."""
        if isinstance(self.read(reply), Proposal):
            return "valid"
        if reply.ending == "refused":
            return "refused"
        return "cut" if reply.cut else "invalid" if reply.text.strip() else "empty"

    def remedy(self, outcomes: Counter[str]) -> str:
        """What the user might change, when replies with these outcomes keep failing."""
        failed = outcomes.total() - outcomes["valid"]
        if 2 * outcomes["refused"] > failed:
            return "Give the server a larger context if the prompts are too long, or try --prompts."
        cut = 2 * outcomes["cut"] > failed
        if self.form and cut:
            return "Replies are cut off. Lower --max-terms, or raise --max-tokens."
        if self.form:
            return "Try another model. If the server ignores the schema, leave out --structured."
        offer = "Try --structured, which holds the model to a JSON schema, or another model."
        return (
            f"{offer} If replies are cut off while it reasons, raise --max-tokens."
            if cut
            else offer
        )

    def _text(self, request: Request, names: Sequence[str], error: str = "") -> str:
        terms = self.form.max_terms if self.form else DEFAULT_TERMS
        return "\n\n".join(
            fill(self.templates, name, request, self.terminals, self.objective, error, terms)
            for name in names
        )

    def _prompt(self, request: Request, system: Sequence[str], user: Sequence[str]) -> Prompt:
        """A prompt whose two messages are made of the named templates."""
        messages = ("system", self._text(request, system)), ("user", self._text(request, user))
        temperature = SEED_TEMPERATURE if request.operator == "seed" else TEMPERATURE
        return Prompt(
            self.name,
            request.operator,
            messages,
            temperature,
            request.seed,
            max_tokens=self.max_tokens,
            parameters=self.parameters,
        )

    def _rule_prompt(self, request: Request) -> Prompt:
        if not self.form:
            return self._prompt(request, ["system"], [request.operator, "answer"])
        # The form is explained in the system message, which a local server reads only once.
        prompt = self._prompt(request, ["system", "terms"], [request.operator, "answer_terms"])
        return replace(prompt, schema=self.form.schema(), answer_tokens=self.form.tokens)

    def _repair(self, prompt: Prompt, request: Request, reply: Reply, error: RuleError) -> Prompt:
        said = without_thinking(reply.text)[-_LONGEST_QUOTED_REPLY:] or "(no answer)"
        names = "repair", "answer_terms" if self.form else "answer"
        turns = ("assistant", said), ("user", self._text(request, names, str(error)))
        return replace(
            prompt, operator="repair", messages=prompt.messages + turns, temperature=TEMPERATURE
        )

    def _watched_outcome(self, reply: Reply) -> str:
        """A new reply's outcome. Warns, once, as soon as most replies have failed."""
        outcome = self.outcome(reply)
        with self._lock:
            self._outcomes[outcome] += 1
            valid, seen = self._outcomes["valid"], self._outcomes.total()
            if seen >= FEWEST_TO_WARN and valid < POOR_VALID_SHARE * seen and not self._warned:
                self._warned, remedy = True, self.remedy(self._outcomes)
                _log.warning("Only %d of %d replies held a valid rule. %s", valid, seen, remedy)
        return outcome

    def _stop_if_useless(
        self, answers: Sequence[Proposal | RuleError], replies: Sequence[Reply]
    ) -> None:
        errors = Counter(str(found) for found in answers if isinstance(found, RuleError))
        valid = len(answers) - errors.total()
        if len(answers) >= FEWEST_TO_JUDGE and valid < LEAST_VALID_SHARE * len(answers):
            raise ModelError(
                f"only {valid} of {len(answers)} replies from {self.name} held a valid rule, even "
                f"after repair. The commonest fault: {errors.most_common(1)[0][0]}\n"
                f"{self.remedy(Counter(map(self.outcome, replies)))}\n"
                '`dsevolve sql "from llm_calls"` shows the replies.'
            )
