"""litellm, set up so that it reaches the user's model and nothing else."""

import logging
import os
import warnings
from functools import cache
from typing import Any


@cache
def load_litellm() -> Any:
    """The module, which takes seconds to import. All that it knows comes from its own files."""
    # No price list, beta headers, exchange rates or tokenizers from the web.
    os.environ.setdefault("LITELLM_OFFLINE_MODE", "true")
    os.environ.setdefault("LITELLM_MODE", "PRODUCTION")  # Else it reads any .env file in reach.
    import litellm
    from litellm.litellm_core_utils.prompt_templates import huggingface_template_handler as hub

    # Its offline mode leaves three kinds of fetch. To count tokens, it may download an encoding.
    litellm.disable_token_counter = True
    # For a provider that takes plain text, it asks Hugging Face for the model's chat template.
    hub.get_tokenizer_config = hub.get_chat_template_file = _no_template
    # To price a call, it asks Hugging Face about the model, or Ollama's default address.
    look_up = litellm.utils._look_up_model_info
    litellm.utils._look_up_model_info = lambda **query: look_up(**query | {"catalog_only": True})

    litellm.suppress_debug_info = True
    # Its errors quote the server, which may quote the key.
    logging.getLogger("LiteLLM").disabled = True
    # OpenAI's client warns of content in parts, which we read ourselves.
    warnings.filterwarnings("ignore", r"(?s)Pydantic serializer warnings.*field_name='content'")
    # Pydantic remarks on litellm's own types when Gemini's are loaded.
    warnings.filterwarnings("ignore", r"Items? .* on TypedDict class .* `ReadOnly`")
    return litellm


def _no_template(hf_model_name: str) -> Any:
    return {"status": "failure"}
