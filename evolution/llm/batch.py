"""The batch exchange: prompts go out and answers come back as OpenAI Batch JSONL files."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from evolution.llm.calls import Deliver, Prompt, Reply, completion_reply
from sim.errors import DsevolveError, InputError
from sim.files import save
from sim.formats.text import read_text

_REQUESTS = "requests-"


class AnswersNeeded(DsevolveError):
    """The search has written its prompts, and can go on once their answers are supplied."""


@dataclass(frozen=True)
class Exchange:
    """Answers are taken from every `.jsonl` file in the folder, under any name and in any order."""

    folder: Path

    def send(self, prompts: Sequence[Prompt], deliver: Deliver) -> None:
        """Deliver the answers that are there. Write the other prompts out, and stop."""
        answers = dict(self._answers())
        for prompt in prompts:
            if prompt.key in answers:
                deliver(prompt, answers[prompt.key])
        waiting = [prompt for prompt in prompts if prompt.key not in answers]
        if not waiting:
            return
        content = "".join(json.dumps(_request(prompt)) + "\n" for prompt in waiting).encode()
        path = self.folder / f"{_REQUESTS}{hashlib.sha256(content).hexdigest()[:8]}.jsonl"
        save(path, content)
        raise AnswersNeeded(
            f"{len(waiting)} prompt(s) await answers in {path}\n"
            f"Put the batch's output in {self.folder} as a .jsonl file, and run this again."
        )

    def _answers(self) -> Iterator[tuple[str, Reply]]:
        for path in sorted(self.folder.glob("*.jsonl")):
            # Providers return an empty error file when nothing failed.
            text = read_text(path) if path.stat().st_size else ""
            for number, line in enumerate(text.split("\n"), start=1):
                if line.strip() and (answer := _answer(line, f"{path}, line {number}")):
                    yield answer


def _request(prompt: Prompt) -> dict[str, object]:
    # The provider's prefix is litellm's own.
    body = {
        "model": prompt.model.split("/", 1)[-1],
        "messages": prompt.chat,
        "temperature": prompt.temperature,
    }
    return {"custom_id": prompt.key, "method": "POST", "url": "/v1/chat/completions", "body": body}


def _answer(line: str, place: str) -> tuple[str, Reply] | None:
    """None for a request, and for a failure that is worth asking again."""
    try:
        entry = json.loads(line)
    except (ValueError, RecursionError):
        raise InputError(
            f"{place}: not valid JSON. Each line must hold one whole answer."
        ) from None
    match entry:
        case {"custom_id": str(key), "response": {"status_code": 400, **response}}:
            return key, Reply(json.dumps(response.get("body"))[:400], "refused")
        case {"custom_id": str(key), "response": {"body": {"choices": _} as body}}:
            return key, completion_reply(body)
        case {"custom_id": str(), "url": _} | {
            "custom_id": str(),
            "response": {"status_code": int()},
        }:
            return None
        case {"custom_id": str(), "error": error} if error:
            return None
    raise InputError(
        f'{place}: not a batch answer. Write {{"custom_id": "...", "response": {{"body": '
        '{"choices": [{"message": {"content": "..."}}]}}}.'
    )
