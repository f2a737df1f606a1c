"""Requests for tests of the model proposer, and a look at the calls that it stored."""

from evolution.personas import PERSONAS
from evolution.proposer import Request
from rules_store.home import Home
from rules_store.views import query

SEEDS = [Request("seed", n, persona=PERSONAS[n % 7], variant=n // 7) for n in range(28)]


def logged(columns):
    return query(Home.from_environment(), f"select {columns} from llm_calls order by recorded").rows
