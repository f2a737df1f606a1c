"""Choosing who writes the rules, and how they are reached."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self
from urllib.parse import urlsplit

from pydantic import BaseModel, ConfigDict, Field, field_validator

from evolution.llm.batch import Exchange
from evolution.llm.calls import Caller, Replay, Spending, Transport
from evolution.llm.provider_parameters import read_parameters
from evolution.llm.service import Service
from evolution.llm.structured import DEFAULT_TERMS, MOST_TERMS, Form
from evolution.llm.templates import read_templates
from evolution.llm.writer import ModelProposer, Tally
from evolution.offline import OfflineProposer
from evolution.proposer import Proposer
from rules_store.calls import StoredCalls
from rules_store.home import Home
from sim.errors import InputError
from sim.model.objective import MAKESPAN, Objective


class ModelOptions(BaseModel):
    """How a language model is used. Its key is read from the environment, and never given here."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    prompts: str | None = Field(
        default=None, description="A folder of templates that replace the defaults."
    )
    max_calls: int | None = Field(
        default=None, ge=1, description="End the search after this many calls."
    )
    max_cost: float | None = Field(
        default=None, gt=0, description="End the search at this cost, in dollars."
    )
    concurrency: int = Field(default=4, ge=1, le=256, description="Calls in flight at once.")
    timeout: float = Field(default=120, gt=0, le=3600, description="Seconds for one attempt.")
    batch: str | None = Field(
        default=None, description="A folder for exchanging batch files, in place of calls."
    )
    replay: bool = Field(default=False, description="Use stored calls only.")
    structured: bool = Field(
        default=False, description="Hold replies to a JSON schema. Small models need this."
    )
    max_terms: int = Field(
        default=DEFAULT_TERMS,
        ge=1,
        le=MOST_TERMS,
        description="The most terms in a structured reply. Fewer are quicker.",
    )
    max_tokens: int | None = Field(
        default=None,
        ge=16,
        le=1_000_000,
        description="The most tokens in a reply. By default, more for a model that reasons.",
    )
    parameter: list[str] = Field(
        default=[],
        description="One of the provider's own parameters, as in top_p=0.9. It is stored with the "
        "run, so never give a key.",
    )

    @field_validator("parameter", mode="before")
    @classmethod
    def _listed(cls, given: object) -> object:
        """Python may give a dict, or one parameter alone."""
        if isinstance(given, Mapping):
            return [f"{name}={json.dumps(value)}" for name, value in given.items()]
        return [given] if isinstance(given, str) else given


class Author(BaseModel):
    """All that decides which replies a search gets."""

    model_config = ConfigDict(frozen=True)

    model: str
    templates: dict[str, str]
    max_calls: int | None
    max_cost: float | None
    max_terms: int | None = None  # Of a structured reply. None asks for free text.
    max_tokens: int | None = None
    parameters: dict[str, Any] = {}

    def told_of(self, portrait: str) -> Self:
        """With a plant's portrait, if there is one, at the end of the system message."""
        if not portrait:
            return self
        system = f"{self.templates['system'].rstrip()}\n\n{portrait}"
        return self.model_copy(update={"templates": self.templates | {"system": system}})


class Connection(BaseModel):
    """How replies are come by. It changes no result, so it is no part of a cache key.

    Attributes:
        expected_calls: about how many rules the search asks for, so that its log can tell the
            time left. `evolution.llm.trial.calls_in_search` gives it.
    """

    api_base: str | None
    options: ModelOptions
    expected_calls: int = 0

    def transport(self, model: str) -> Transport:
        """The way to the model."""
        options = self.options
        if options.replay:
            return Replay()
        if options.batch:
            return Exchange(Path(options.batch))
        return Service(
            model, self.api_base, concurrency=options.concurrency, timeout=options.timeout
        )


class Usage(BaseModel):
    """What a search has asked of its model so far."""

    spending: Spending = Field(default_factory=Spending)
    replies: dict[str, Tally] = Field(default_factory=dict)

    def continued(self) -> Self:
        """A copy to go on counting in."""
        return self.model_copy(deep=True)


def choose_author(
    model: str | None, api_base: str | None, options: ModelOptions, *, seeds_only: bool = False
) -> Author | None:
    """The model and its prompts, or None for the offline proposer. Refuses options that clash."""
    if model is None:
        if api_base or seeds_only or options != ModelOptions():
            raise InputError("options for a language model were given without one. Add --model.")
        return None
    if not model.strip():
        raise InputError("--model is empty. Give a litellm name such as dashscope/qwen-plus.")
    if api_base is not None:
        _check_address(api_base)
    if options.batch and options.max_cost:
        raise InputError(
            "batch files carry no prices, so --max-cost cannot be kept. Use --max-calls."
        )
    if options.max_terms != DEFAULT_TERMS and not options.structured:
        raise InputError("--max-terms is for structured replies. Add --structured.")
    templates = read_templates(Path(options.prompts) if options.prompts else None)
    return Author(
        model=model,
        templates=templates,
        max_calls=options.max_calls,
        max_cost=options.max_cost,
        max_terms=options.max_terms if options.structured else None,
        max_tokens=options.max_tokens,
        parameters=read_parameters(options.parameter),
    )


def _check_address(api_base: str) -> None:
    try:
        parts = urlsplit(api_base)
        sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        sound = False
    if not sound:
        raise InputError("--api-base is not an address. Write one like http://127.0.0.1:8000/v1.")
    if "@" in parts.netloc or parts.query:
        raise InputError(
            "--api-base holds a password or a query, and would be stored with the run. Put the key "
            "in the provider's environment variable, such as OPENAI_API_KEY."
        )


def make_proposer(
    author: Author | None,
    connection: Connection,
    terminals: Sequence[str],
    usage: Usage,
    objective: Objective = MAKESPAN,
) -> Proposer:
    """A proposer that counts what it does in `usage`."""
    if author is None:
        return OfflineProposer(terminals, objective)
    return model_proposer(author, connection, terminals, usage, objective)


def model_proposer(
    author: Author,
    connection: Connection,
    terminals: Sequence[str],
    usage: Usage,
    objective: Objective,
) -> ModelProposer:
    """The proposer that asks the author's model, and stores its calls in the home."""
    transport, log = connection.transport(author.model), StoredCalls(Home.from_environment())
    return ModelProposer(
        author.model,
        Caller(transport, log, usage.spending, author.max_calls, author.max_cost),
        author.templates,
        terminals,
        usage.replies,
        objective,
        form=Form(terminals, author.max_terms) if author.max_terms else None,
        max_tokens=author.max_tokens,
        parameters=author.parameters,
        expected_calls=connection.expected_calls,
    )
