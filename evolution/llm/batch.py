"""The batch exchange: prompts go out and answers come back as OpenAI Batch JSONL files."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from evolution.llm.calls import Deliver, Prompt, Reply
from evolution.llm.completions import completion_reply, part, refusal
from evolution.llm.failures import CURES, Failure, Fault, diagnose
from evolution.llm.parameters import known_parameters
from sim.errors import DsevolveError, InputError
from sim.files import save
from sim.formats.text import read_text

_REQUESTS = "requests-"
_CURES = CURES | {Fault.REQUEST: "the request was rejected. Check --model"}


class AnswersNeeded(DsevolveError):
    """The search has written its prompts, and can go on once their answers are supplied."""


@dataclass
class _Contents:
    """What the folder's files say of each request, by its key."""

    replies: dict[str, Reply] = field(default_factory=dict)
    failures: dict[str, list[Failure]] = field(default_factory=dict)
    models: dict[str, object] = field(default_factory=dict)

    def answer(self, key: str) -> Reply | None:
        """The reply, or failing that a refusal of this prompt alone."""
        refusals = filter(None, map(refusal, self.failures.get(key, [])))
        return self.replies.get(key) or next(refusals, None)

    def add(self, entry: object, place: str) -> None:
        """Take in one line of a file."""
        match entry:
            case {"custom_id": str(key), "response": {"status_code": int(status), **rest}} if (
                status >= 400
            ):
                self._failed(key, status, part(rest, "body", "error") or rest.get("body") or entry)
            case {"custom_id": str(key), "response": {"body": {"choices": _} as body}}:
                self.replies[key] = completion_reply(body)
            case {"custom_id": str(key), "url": _}:
                self.models[key] = part(entry, "body", "model")
            case {"custom_id": str(key), "error": error} if error:
                self._failed(key, None, error)
            case {"custom_id": str(key), "response": {"status_code": int(), **rest}}:
                self._failed(key, None, rest.get("body"))
            case _:
                raise InputError(
                    f'{place}: not a batch answer. Write {{"custom_id": "...", "response": '
                    '{"body": {"choices": [{"message": {"content": "..."}}]}}}.'
                )

    def _failed(self, key: str, status: int | None, error: object) -> None:
        said = json.dumps(error, ensure_ascii=False)
        self.failures.setdefault(key, []).append(diagnose(status, said))


@dataclass(frozen=True)
class Exchange:
    """Answers are taken from every `.jsonl` file in the folder, under any name and in any order."""

    folder: Path

    def send(self, prompts: Sequence[Prompt], deliver: Deliver) -> None:
        """Deliver the answers that are there. Write the other prompts out, and stop."""
        contents, waiting = self._read(), []
        for prompt in prompts:
            if reply := contents.answer(prompt.key):
                deliver(prompt, reply)
            else:
                waiting.append(prompt)
        if not waiting:
            return
        content = "".join(json.dumps(line) + "\n" for line in _requests(waiting, contents)).encode()
        path = self.folder / f"{_REQUESTS}{hashlib.sha256(content).hexdigest()[:8]}.jsonl"
        save(path, content)
        raise AnswersNeeded(
            f"{len(waiting)} prompt(s) await answers in {path}\n{_why_again(waiting, contents)}"
            f"Put the batch's output in {self.folder} as a .jsonl file, and run this again."
        )

    def _read(self) -> _Contents:
        contents = _Contents()
        for path in sorted(self.folder.glob("*.jsonl")):
            # Providers return an empty error file when nothing failed.
            text = read_text(path) if path.stat().st_size else ""
            for number, line in enumerate(text.split("\n"), start=1):
                if line.strip():
                    place = f"{path}, line {number}"
                    contents.add(_parsed(line, place), place)
        return contents


def _parsed(line: str, place: str) -> object:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        raise InputError(
            f"{place}: not valid JSON. Each line must hold one whole answer."
        ) from None


def _requests(prompts: Sequence[Prompt], contents: _Contents) -> list[dict[str, object]]:
    """The lines of a batch, without any parameter that the folder shows the model to refuse."""
    model = prompts[0].model.split("/", 1)[-1]  # The provider's prefix is litellm's own.
    # To learn that a model reasons would cost a whole exchange, so each has room for it.
    parameters = replace(known_parameters(prompts[0].model), reasons=True)
    for key, failures in contents.failures.items():
        if contents.models.get(key, model) == model:
            for failure in failures:
                parameters = parameters.after(failure.fault)
    return [
        {
            "custom_id": prompt.key,
            "method": "POST",
            "url": "/v1/chat/completions",
            "body": {"model": model, "messages": prompt.chat, **parameters.of(prompt)},
        }
        for prompt in prompts
    ]


def _why_again(waiting: Sequence[Prompt], contents: _Contents) -> str:
    """A line about the prompts that have failed before, or nothing if none has."""
    failed = [prompt for prompt in waiting if prompt.key in contents.failures]
    if not failed:
        return ""
    failures = [failure for prompt in failed for failure in contents.failures[prompt.key]]
    # A limit or a setting that is our own choice is mended without the user.
    is_users = {
        Fault.LIMIT: failed[0].max_tokens,
        Fault.THINKING: "enable_thinking" in failed[0].parameters,
    }
    cures = {fault: cure for fault, cure in _CURES.items() if is_users.get(fault, True)}
    fault, said = max(failures, key=lambda failure: failure.fault in cures)
    cure = cures.get(fault, "sending this file may be all that it takes")
    return f"{len(failed)} of them failed before: {cure}. The provider said: {said}\n"
