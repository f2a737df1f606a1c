"""Printing JSON that stays valid whatever the console's code page."""

import json
import re

_NOT_ASCII = re.compile(r"[^\0-\x7f]+")


def print_json(text: str) -> None:
    """Print one JSON document on a line, in ASCII: other characters become JSON's escapes."""
    print(_NOT_ASCII.sub(lambda run: json.dumps(run[0])[1:-1], text.rstrip("\n")), flush=True)
