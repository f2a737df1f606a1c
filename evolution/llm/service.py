"""Any model that litellm reaches, with patience for a service that misbehaves."""

import json
import logging
import os
import random
import re
import threading
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from contextvars import copy_context
from dataclasses import replace
from typing import Any

from evolution.llm.calls import Deliver, ModelError, Prompt, Reply
from evolution.llm.client import load_litellm
from evolution.llm.completions import completion_reply, part, refusal
from evolution.llm.failures import CURES, Failure, Fault, diagnose
from evolution.llm.parameters import Parameters, known_parameters
from evolution.llm.proxies import bypass_proxy_on_loopback
from evolution.llm.waits import asked_wait

ATTEMPTS = 8
ATTEMPTS_UNTIL_FIRST_CONTACT = 3
FIRST_DELAY = 0.5
LONGEST_DELAY = 300.0
_OF_PARAMETERS = (Fault.TEMPERATURE, Fault.LIMIT_NAME, Fault.LIMIT, Fault.THINKING)
_UNREACHABLE = re.compile("connection (error|refused)|actively refused", re.IGNORECASE)

_log = logging.getLogger(__name__)


class Service:
    """Keys are left to litellm, which reads them from the provider's environment variable."""

    def __init__(
        self, model: str, api_base: str | None, *, concurrency: int, timeout: float
    ) -> None:
        bypass_proxy_on_loopback()
        self.model, self.api_base = model, api_base
        self.concurrency, self.timeout = concurrency, timeout
        self._parameters: Parameters | None = None  # Found at the first call, as that is slow.
        self._learning = threading.Lock()
        self._has_answered = False
        self._quiet_until = 0.0

    def send(self, prompts: Sequence[Prompt], deliver: Deliver) -> None:
        """Call the model, a few prompts at a time. The first lasting failure stops them all."""
        stop = threading.Event()
        self._learn()

        def call(prompt: Prompt) -> None:
            try:
                if reply := self._persist(prompt, stop):
                    deliver(prompt, reply)
            except BaseException:
                stop.set()
                raise

        with ThreadPoolExecutor(self.concurrency, thread_name_prefix="model") as pool:
            try:
                # Prefect finds the run that a log line belongs to in the caller's context.
                futures = [pool.submit(copy_context().run, call, prompt) for prompt in prompts]
                for future in as_completed(futures):
                    future.result()
            finally:
                stop.set()  # Calls in flight are paid for, so they finish and are stored.

    def _learn(self, fault: Fault = Fault.PASSING, *, reasons: bool = False) -> Parameters:
        """The parameters to use from now on, given what a call has just shown."""
        with self._learning:
            known = (self._parameters or known_parameters(self.model)).after(fault)
            self._parameters = replace(known, reasons=known.reasons or reasons)
            return self._parameters

    def _persist(self, prompt: Prompt, stop: threading.Event) -> Reply | None:
        """The reply, after as many attempts as it takes. None if another call failed for good."""
        failures, wasted = 0, Reply("")
        while not stop.wait(max(0.0, self._quiet_until - time.monotonic())):
            if time.monotonic() < self._quiet_until:
                continue
            sent = self._learn().of(prompt)
            outcome = self._attempt(prompt, sent)
            if isinstance(outcome, Reply):
                self._has_answered = True
                roomier = self._learn(reasons=outcome.reasoned).limit(prompt) or 0
                if outcome.ending != "length" or roomier <= _limit_in(sent):
                    return _together(wasted, outcome)
                wasted = _together(wasted, outcome)
                continue
            failure = _diagnosed(outcome, sent)
            if self._learn(failure.fault).of(prompt) != sent and failure.fault in _OF_PARAMETERS:
                continue
            if reply := refusal(failure):
                return _together(wasted, reply)
            failures += 1
            self._back_off(prompt, outcome, failure, failures)
        return None

    def _attempt(self, prompt: Prompt, parameters: Mapping[str, Any]) -> Reply | Exception:
        key = {}
        if self.api_base and self.model.startswith("openai/"):
            # A local server needs no key, but the client insists on one.
            key["api_key"] = os.environ.get("OPENAI_API_KEY") or "none"
        # litellm's route `ollama` reports every reply as whole. Its other one passes the ending on.
        model = re.sub("^ollama/", "ollama_chat/", self.model)
        bodies: list[object] = []
        began = time.monotonic()
        try:
            response = load_litellm().completion(
                model=model,
                messages=prompt.chat,
                api_base=self.api_base,
                timeout=self.timeout,
                max_retries=0,
                logger_fn=lambda details: bodies.append(details.get("original_response")),
                **{"allowed_openai_params": _unlisted(model, prompt), **key, **parameters},
            )
            body = response.model_dump(warnings=False)
            cost = response._hidden_params.get("response_cost")
        except Exception as error:
            body = next(filter(None, map(_completion_in_parts, bodies)), None)
            if body is None:
                return error
            cost = self._cost_of(body)
        return completion_reply(body, cost)._replace(seconds=time.monotonic() - began)

    def _cost_of(self, body: Mapping[str, Any]) -> float | None:
        with suppress(Exception):  # litellm raises a bare Exception for a model that it lacks.
            usage = load_litellm().ModelResponse(model=self.model, usage=body["usage"])
            return float(load_litellm().completion_cost(usage, model=self.model))
        return None

    def _back_off(self, prompt: Prompt, error: Exception, failure: Failure, failures: int) -> None:
        """Make every thread wait, or raise if waiting will not help."""
        wait, timed_out = asked_wait(error), getattr(error, "status_code", None) == 408
        no_contact = not self._has_answered and failures >= ATTEMPTS_UNTIL_FIRST_CONTACT
        if failure.fault is not Fault.PASSING:
            problem = CURES.get(failure.fault, CURES[Fault.REQUEST])
            if "Provider NOT provided" in failure.said:
                problem = "--model must start with its provider, as in openai/NAME"
            elif prompt.parameters and problem == CURES[Fault.REQUEST]:
                problem += ", and each --parameter"
            elif failure.fault is Fault.REQUEST and prompt.schema:
                problem += ", and try without --structured"
        elif wait > LONGEST_DELAY:
            problem = f"it asks for a wait of {wait:.0f} s. Run the command again later"
        elif no_contact and _UNREACHABLE.search(failure.said):
            problem = "the endpoint is unreachable. Check --api-base and the network"
        elif timed_out and (no_contact or failures >= ATTEMPTS):
            problem = (
                f"{failures} attempts in a row took over {self.timeout:g} s. For a slow model, "
                "raise --timeout and give --concurrency 1"
            )
        elif failures >= ATTEMPTS:
            problem = (
                f"{failures} attempts in a row failed. Run the command again to go on from here"
            )
        else:
            wait = wait or FIRST_DELAY * 2 ** (failures - 1) * random.uniform(0.75, 1.25)
            self._quiet_until = max(self._quiet_until, time.monotonic() + wait)
            _log.info("A call failed, and is made again in %.1f s: %s", wait, failure.said)
            return
        where = self.api_base or "its provider"
        raise ModelError(f"{self.model} at {where}: {problem}. It said: {failure.said}")


def _unlisted(model: str, prompt: Prompt) -> list[str]:
    """The user's parameters that litellm would refuse, as its tables lack them for the model."""
    litellm = load_litellm()
    standard = [name for name in prompt.parameters if name in litellm.OPENAI_CHAT_COMPLETION_PARAMS]
    if not standard:
        return []
    name, provider, *_ = litellm.get_llm_provider(model)
    listed = litellm.get_supported_openai_params(name, provider) or ()
    return [each for each in standard if each not in listed]


def _diagnosed(error: Exception, sent: Mapping[str, Any]) -> Failure:
    """litellm's message leaves out the provider's error code, which may be the only sure sign."""
    said, code = str(error), part(getattr(error, "body", None), "code")
    if isinstance(code, str) and code not in said:
        said = f"{said} ({code})"
    return diagnose(getattr(error, "status_code", 500), said, sent)


def _completion_in_parts(raw: object) -> dict[str, Any] | None:
    """A server's own response, if its content is a list of parts. litellm raises on those."""
    with suppress(TypeError, ValueError):
        body: dict[str, Any] = json.loads(raw) if isinstance(raw, str) else raw  # type: ignore[assignment]
        if isinstance(part(body, "choices", 0, "message", "content"), list):
            return body
    return None


def _limit_in(sent: Mapping[str, Any]) -> float:
    return float(sent.get("max_tokens") or sent.get("max_completion_tokens") or "inf")


def _together(earlier: Reply, reply: Reply) -> Reply:
    """A reply that also accounts for an earlier attempt at it, which was paid for."""
    return reply._replace(
        tokens=(reply.tokens or 0) + earlier.tokens if earlier.tokens else reply.tokens,
        cost=(reply.cost or 0.0) + earlier.cost if earlier.cost else reply.cost,
        seconds=reply.seconds + earlier.seconds,
    )
