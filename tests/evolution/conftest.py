import pytest

from evolution.settings import Variant
from sim.model.objective import MAKESPAN
from tasks.proposers import Connection, ModelOptions, Usage, choose_author, make_proposer


@pytest.fixture
def proposer(model_server, monkeypatch):
    """Makes model proposers that call the server on loopback, given `ModelOptions`' fields."""
    monkeypatch.setattr("evolution.llm.service.FIRST_DELAY", 0.001)

    def make(
        model="openai/test",
        url=model_server.url,
        terminals="all",
        objective=MAKESPAN,
        expected_calls=0,
        **options,
    ):
        options = ModelOptions(**options)
        connection = Connection(api_base=url, options=options, expected_calls=expected_calls)
        names = Variant(terminals=terminals).terminal_names([], objective)
        author = choose_author(model, url, options)
        return make_proposer(author, connection, names, Usage(), objective)

    return make
