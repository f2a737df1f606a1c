"""The proposer that asks a language model."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from pydantic import BaseModel

from evolution.llm.calls import Caller, ModelError, Prompt, Reply
from evolution.llm.replies import read_reply, without_thinking
from evolution.llm.templates import fill
from evolution.proposer import Proposal, Request
from sim.errors import RuleError
from sim.model.objective import MAKESPAN, Objective

SEED_TEMPERATURE, TEMPERATURE = 1.2, 0.8
LEAST_VALID_SHARE = 0.1
FEWEST_TO_JUDGE = 8
_LONGEST_QUOTED_REPLY = 6_000
_LONGEST_ADVICE = 600


class Tally(BaseModel):
    """One operator's replies. `repaired` are those that became valid after a repair request."""

    asked: int = 0
    valid: int = 0
    repaired: int = 0


@dataclass
class ModelProposer:
    """An invalid rule gets one repair request. Nothing stands in for the model if that fails."""

    name: str
    caller: Caller
    templates: Mapping[str, str]
    terminals: Sequence[str]
    tallies: dict[str, Tally]
    objective: Objective = MAKESPAN

    @property
    def exhausted(self) -> bool:
        """A cap has been reached."""
        return self.caller.spending.capped

    def propose(self, requests: Sequence[Request]) -> list[Proposal | None]:
        """An answer to each request. None where the reply was no use or a cap forbade the call."""
        prompts = [self._prompt(request, "answer") for request in requests]
        replies = self.caller.ask(prompts, self._outcome)
        first = [self._read(reply) for reply in replies]
        repairs = {
            index: self._repair(prompts[index], requests[index], replies[index], found)
            for index, found in enumerate(first)
            if isinstance(found, RuleError) and replies[index].ending != "refused"
        }
        mended = self.caller.ask(list(repairs.values()), self._outcome)
        final = dict(enumerate(first)) | dict(zip(repairs, map(self._read, mended), strict=False))
        for index, found in final.items():
            tally = self.tallies.setdefault(requests[index].operator, Tally())
            tally.asked += 1
            tally.valid += isinstance(first[index], Proposal)
            tally.repaired += isinstance(found, Proposal) and index in repairs
        self._stop_if_useless(list(final.values()))
        answers = map(final.get, range(len(requests)))
        return [found if isinstance(found, Proposal) else None for found in answers]

    def reflect(self, requests: Sequence[Request]) -> list[str]:
        """Advice for each request, or nothing where the model gave none."""
        replies = self.caller.ask(
            [self._prompt(request) for request in requests], lambda _: "advice"
        )
        advice = [
            "" if r.ending == "refused" else without_thinking(r.text)[:_LONGEST_ADVICE]
            for r in replies
        ]
        return advice + [""] * (len(requests) - len(advice))

    def _text(self, request: Request, *names: str, error: str = "") -> str:
        return "\n\n".join(
            fill(self.templates, name, request, self.terminals, self.objective, error)
            for name in names
        )

    def _prompt(self, request: Request, *ending: str) -> Prompt:
        messages = (
            ("system", self._text(request, "system")),
            ("user", self._text(request, request.operator, *ending)),
        )
        temperature = SEED_TEMPERATURE if request.operator == "seed" else TEMPERATURE
        return Prompt(self.name, request.operator, messages, temperature, request.seed)

    def _repair(self, prompt: Prompt, request: Request, reply: Reply, error: RuleError) -> Prompt:
        said = without_thinking(reply.text)[-_LONGEST_QUOTED_REPLY:] or "(no answer)"
        turns = (
            ("assistant", said),
            ("user", self._text(request, "repair", "answer", error=str(error))),
        )
        return replace(
            prompt, operator="repair", messages=prompt.messages + turns, temperature=TEMPERATURE
        )

    def _read(self, reply: Reply) -> Proposal | RuleError:
        if reply.ending == "refused":
            return RuleError(f"the request was refused: {reply.text}")
        try:
            return read_reply(reply.text, self.terminals, cut=reply.ending == "length")
        except RuleError as error:
            return error

    def _outcome(self, reply: Reply) -> str:
        if isinstance(self._read(reply), Proposal):
            return "valid"
        otherwise = "invalid" if reply.text.strip() else "empty"
        return {"refused": "refused", "length": "cut"}.get(reply.ending, otherwise)

    def _stop_if_useless(self, answers: Sequence[Proposal | RuleError]) -> None:
        errors = Counter(str(found) for found in answers if isinstance(found, RuleError))
        valid = len(answers) - errors.total()
        if len(answers) >= FEWEST_TO_JUDGE and valid < LEAST_VALID_SHARE * len(answers):
            raise ModelError(
                f"only {valid} of {len(answers)} replies from {self.name} held a valid rule, even "
                f"after repair. The commonest fault: {errors.most_common(1)[0][0]}\n"
                'Try another model or --prompts. `dsevolve sql "from llm_calls"` shows the replies.'
            )
