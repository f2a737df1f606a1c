"""A chat server on loopback, which answers as each provider does, and misbehaves on request."""

import hashlib
import json
import random
import threading
import time
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass
class Response:
    content: str | list | None = None
    finish_reason: str = "stop"
    status: int = 200
    headers: dict = field(default_factory=dict)
    delay: float = 0
    body: dict | None = None
    message: dict = field(default_factory=dict)  # More fields of the reply's message.


def failure(status, message="it went wrong", code=None, **headers):
    error = {"message": message, "code": code}
    return Response(status=status, body={"error": error}, headers=headers)


def rule_for(request):
    """A valid rule that depends on the prompt alone."""
    rng = random.Random(hashlib.sha256(json.dumps(request.get("messages")).encode()).digest())
    a, b = rng.uniform(0.1, 2), rng.uniform(0.1, 2)
    other = rng.choice(["busy", "1 / options", "load / max_load", "pt / typical_pt"])
    return f"finish / typical_pt - {a:.2f} * work_left / max_work_left + {b:.2f} * {other}"


def filled_in(schema, rng):
    """Any value that a JSON schema allows, as from a model that knows nothing."""
    if "anyOf" in schema:
        return filled_in(rng.choice(schema["anyOf"]), rng)
    if "enum" in schema:
        return rng.choice(schema["enum"])
    if schema["type"] == "object":
        return {name: filled_in(schema["properties"][name], rng) for name in schema["required"]}
    if schema["type"] == "array":
        count = rng.randint(schema["minItems"], schema["maxItems"])
        return [filled_in(schema["items"], rng) for _ in range(count)]
    return {"number": rng.uniform(-3, 3), "string": "Finish soon.", "null": None}[schema["type"]]


def good(request):
    if form := request.get("response_format"):
        rng = random.Random(rule_for(request))
        return Response(json.dumps(filled_in(form["json_schema"]["schema"], rng)))
    return Response(f"Idea: Finish soon.\n```python\n{rule_for(request)}\n```")


def mixed(request):
    """Good, untidy, empty or invalid, by the prompt. A repair always works."""
    rule = rule_for(request)
    untidy = f"<think>hm</think>Sure!\n```py\ndef f(pt):\n    return np.abs(9 + {rule})\n```\nBye"
    replies = [good(request), Response(untidy), Response(None), Response("```\npt + speed\n```")]
    return good(request) if len(request["messages"]) > 2 else random.Random(rule).choice(replies)


class ModelServer(ThreadingHTTPServer):
    """`respond` maps a request's body to a `Response`."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/v1"
        self.respond = good
        self.requests, self.paths, self.times = [], [], []
        self.in_flight = self.most_in_flight = 0
        self.lock = threading.Lock()

    def script(self, *responses):
        """Give these responses first, and good ones after."""
        queue = list(responses)
        self.respond = lambda request: queue.pop(0) if queue else good(request)

    def handle_error(self, request, client_address):
        """Clients that time out or are killed hang up, as the tests intend."""


def _body(path, request, response):
    """A reply in the format that is documented for the path."""
    model, text, ending = request.get("model"), response.content, response.finish_reason
    message = {"role": "assistant", "content": text, **response.message}
    if path.endswith(("/api/chat", "/api/generate")):  # Ollama
        said = {"message": message} if path.endswith("chat") else {"response": text}
        counts = {"prompt_eval_count": 1000, "eval_count": 100}
        return {"model": model, **said, "done": True, "done_reason": ending, **counts}
    if path.endswith("/messages"):  # Anthropic
        return {
            "id": "msg_1",
            "type": "message",
            "role": "assistant",
            "model": model,
            "content": [{"type": "text", "text": text}],
            "stop_reason": {"stop": "end_turn", "length": "max_tokens"}[ending],
            "usage": {"input_tokens": 1000, "output_tokens": 100},
        }
    if ":generateContent" in path:  # Gemini
        content = {"role": "model", "parts": [{"text": text}]}
        reason = {"stop": "STOP", "length": "MAX_TOKENS"}[ending]
        counts = {"promptTokenCount": 1000, "candidatesTokenCount": 100, "totalTokenCount": 1100}
        return {
            "candidates": [{"content": content, "finishReason": reason}],
            "usageMetadata": counts,
        }
    if path.endswith("/generate"):  # Triton
        return {"model_name": model, "text_output": text}
    return {
        "id": "1",
        "object": "chat.completion",
        "created": 1,
        "model": model,
        "choices": [{"index": 0, "message": message, "finish_reason": ending}],
        "usage": {"prompt_tokens": 1000, "completion_tokens": 100, "total_tokens": 1100},
    }


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        server = self.server
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        with server.lock:
            server.requests.append(request)
            server.paths.append(self.path)
            server.times.append(time.monotonic())
            server.in_flight += 1
            server.most_in_flight = max(server.most_in_flight, server.in_flight)
            response = server.respond(request)
        time.sleep(response.delay)
        with server.lock:
            server.in_flight -= 1
        content = json.dumps(response.body or _body(self.path, request, response)).encode()
        self.send_response(response.status)
        headers = {"Content-Type": "application/json", "Content-Length": len(content)}
        for name, value in (headers | response.headers).items():
            self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass
