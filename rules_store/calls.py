"""The `llm_calls` table: one file for each call, named after its prompt."""

import json
from dataclasses import dataclass
from datetime import UTC, datetime

import pyarrow as pa

from evolution.llm.calls import Prompt, Reply
from rules_store.home import Home
from rules_store.tables import LLM_CALLS


@dataclass(frozen=True)
class StoredCalls:
    """The log of calls in a home."""

    home: Home

    def get(self, prompt: Prompt) -> Reply | None:
        """The stored reply. A damaged file counts as none, and is replaced by the next call."""
        try:
            (row,) = LLM_CALLS.decode((self.home.root / _path(prompt)).read_bytes())
        except (OSError, pa.ArrowException):
            return None
        return Reply(row["reply"], row["ending"], row["tokens"], row["cost"])

    def put(self, prompt: Prompt, reply: Reply, outcome: str) -> None:
        """Store a call durably."""
        row = {
            "key": prompt.key,
            "recorded": datetime.now(UTC).replace(tzinfo=None),
            "model": prompt.model,
            "operator": prompt.operator,
            "prompt": json.dumps(prompt.chat, ensure_ascii=False),
            "reply": reply.text,
            "ending": reply.ending,
            "tokens": reply.tokens,
            "cost": reply.cost,
            "outcome": outcome,
        }
        self.home.write(_path(prompt), LLM_CALLS.encode([row]))


def _path(prompt: Prompt) -> str:
    return f"{LLM_CALLS.name}/{prompt.key}.parquet"
