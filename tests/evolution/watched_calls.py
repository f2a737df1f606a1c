"""Calls some models at a mock, and prints where else the process tried to go. None of that leaves.

Run it in a fresh process, since an audit hook stays, and so that litellm's import is watched too.
Its argument is a JSON object of the models' addresses.
"""

import atexit
import json
import sys
from urllib.parse import urlsplit


def main(addresses):
    mock = {(urlsplit(url).hostname, urlsplit(url).port) for url in addresses.values()}
    elsewhere = []

    def watch(event, arguments):
        if event in ("socket.connect", "socket.sendto", "socket.sendmsg"):
            target = tuple(arguments[1][:2])
        elif event.startswith(("socket.getaddrinfo", "socket.gethostby", "socket.getnameinfo")):
            target = arguments[:2]
        else:
            return
        if target not in mock:
            elsewhere.append(f"{model}: {target}")
            raise PermissionError(f"{target} is not the mock")

    model = "the import"
    sys.addaudithook(watch)
    from evolution.llm.calls import Prompt
    from evolution.llm.service import Service

    messages, replies = (("system", "Be brief."), ("user", "Write a rule.")), {}
    for model, url in addresses.items():
        Service(model, url, concurrency=1, timeout=60).send(
            [Prompt(model, "seed", messages, 0.8, 0)],
            lambda prompt, reply: replies.update({prompt.model: reply.text}),
        )
    return {"replies": replies, "elsewhere": elsewhere}


if __name__ == "__main__":
    found = main(json.loads(sys.argv[1]))
    # litellm goes on with a call in threads of its own, which end before this runs.
    atexit.register(lambda: print(json.dumps(found)))
