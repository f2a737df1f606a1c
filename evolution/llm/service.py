"""Any model that litellm reaches, with patience for a service that misbehaves."""

import logging
import os
import random
import re
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from email.utils import parsedate_to_datetime
from functools import cache
from typing import Any

from evolution.llm.calls import Deliver, ModelError, Prompt, Reply, completion_reply

ATTEMPTS = 8
ATTEMPTS_UNTIL_FIRST_CONTACT = 3
FIRST_DELAY = 0.5
LONGEST_DELAY = 300.0
_SECRET_NAME = re.compile("KEY|TOKEN|SECRET|PASSWORD|CREDENTIAL", re.IGNORECASE)


@cache
def _litellm() -> Any:
    # Without these, the import fetches a price list from GitHub and reads any .env file in reach.
    os.environ.setdefault("LITELLM_LOCAL_MODEL_COST_MAP", "True")
    os.environ.setdefault("LITELLM_MODE", "PRODUCTION")
    import litellm

    litellm.suppress_debug_info = True
    logging.getLogger(
        "LiteLLM"
    ).disabled = True  # Its errors quote the server, which may quote the key.
    return litellm


def scrubbed(text: str) -> str:
    """Text without any secret from the environment. Servers often echo a key that they reject."""
    for name, value in os.environ.items():
        if _SECRET_NAME.search(name) and len(value) >= 8:
            text = text.replace(value, "***")
    return text


class Service:
    """Keys are left to litellm, which reads them from the provider's environment variable."""

    def __init__(self, api_base: str | None, *, concurrency: int, timeout: float) -> None:
        self.api_base, self.concurrency, self.timeout = api_base, concurrency, timeout
        self._takes_temperature = True
        self._has_answered = False
        self._quiet_until = 0.0

    def send(self, prompts: Sequence[Prompt], deliver: Deliver) -> None:
        """Call the model, a few prompts at a time. The first lasting failure stops them all."""
        stop = threading.Event()
        _litellm()

        def call(prompt: Prompt) -> None:
            try:
                if reply := self._persist(prompt, stop):
                    deliver(prompt, reply)
            except BaseException:
                stop.set()
                raise

        with ThreadPoolExecutor(self.concurrency, thread_name_prefix="model") as pool:
            try:
                for future in as_completed([pool.submit(call, prompt) for prompt in prompts]):
                    future.result()
            finally:
                stop.set()  # Calls in flight are paid for, so they finish and are stored.

    def _persist(self, prompt: Prompt, stop: threading.Event) -> Reply | None:
        failures = 0
        while not stop.wait(max(0.0, self._quiet_until - time.monotonic())):
            if time.monotonic() < self._quiet_until:
                continue
            with_temperature = self._takes_temperature
            outcome = self._attempt(prompt, with_temperature)
            if isinstance(outcome, Reply):
                self._has_answered = True
                return outcome
            status, message = getattr(outcome, "status_code", None), scrubbed(str(outcome))[:400]
            if status in (400, 422) and with_temperature and "temperature" in message.lower():
                self._takes_temperature = False
            elif self._refuses_this_prompt(outcome):
                return Reply(message, "refused")
            else:
                failures += 1
                self._back_off(prompt, outcome, message, failures)
        return None

    def _attempt(self, prompt: Prompt, with_temperature: bool) -> Reply | Exception:
        options: dict[str, Any] = {"temperature": prompt.temperature} if with_temperature else {}
        if (
            self.api_base
            and prompt.model.startswith("openai/")
            and not os.environ.get("OPENAI_API_KEY")
        ):
            options["api_key"] = (
                "none"  # A local server needs no key, but the client insists on one.
            )
        try:
            response = _litellm().completion(
                model=prompt.model,
                messages=prompt.chat,
                api_base=self.api_base,
                timeout=self.timeout,
                max_retries=0,
                **options,
            )
        except Exception as error:
            return error
        reply = completion_reply(
            response.model_dump(warnings=False), response._hidden_params.get("response_cost")
        )
        return reply._replace(text=scrubbed(reply.text))

    def _refuses_this_prompt(self, error: Exception) -> bool:
        litellm = _litellm()
        return isinstance(
            error, litellm.ContentPolicyViolationError | litellm.ContextWindowExceededError
        )

    def _back_off(self, prompt: Prompt, error: Exception, message: str, failures: int) -> None:
        """Make every thread wait, or raise if waiting will not help."""
        status, where = getattr(error, "status_code", 500), self.api_base or "its provider"
        wait = _retry_after(error)
        if status in (401, 403) or re.search("api.key|credentials", message, re.IGNORECASE):
            problem = "the key is missing or was refused. Set the provider's key variable"
        elif status not in (408, 409, 429) and status < 500:
            problem = "the request was rejected. Check --model and --api-base"
        elif wait > LONGEST_DELAY:
            problem = f"it asks for a wait of {wait:.0f} s. Run the command again later"
        elif (
            "connection error" in message.lower()
            and not self._has_answered
            and failures >= ATTEMPTS_UNTIL_FIRST_CONTACT
        ):
            problem = "the endpoint is unreachable. Check --api-base and the network"
        elif failures >= (
            ATTEMPTS if self._has_answered or status != 408 else ATTEMPTS_UNTIL_FIRST_CONTACT
        ):
            problem = (
                f"{failures} attempts in a row failed. Run the command again to go on from here"
            )
        else:
            wait = wait or FIRST_DELAY * 2 ** (failures - 1) * random.uniform(0.75, 1.25)
            self._quiet_until = max(self._quiet_until, time.monotonic() + wait)
            return
        raise ModelError(f"{prompt.model} at {where}: {problem}. It said: {message}")


def _retry_after(error: Exception) -> float:
    """The seconds that a server asked for, as a number or a date, or 0."""
    headers = getattr(error, "litellm_response_headers", None)
    headers = headers or getattr(getattr(error, "response", None), "headers", None) or {}
    value = str(headers.get("retry-after", ""))
    if re.fullmatch(r"\d+(\.\d*)?", value):
        return float(value)
    try:
        return max(0.0, parsedate_to_datetime(value).timestamp() - time.time())
    except ValueError:
        return 0.0
