"""Finding the idea and the rule in a reply, however a model dressed them."""

import re
import textwrap
from collections.abc import Collection

from evolution.llm.translation import syntax_tree, translate
from evolution.proposer import Proposal
from sim.errors import RuleError
from sim.rules.language import parse

MAX_REPLY = 200_000
MAX_IDEA = 240
NO_IDEA = "No idea was given."
_MOST_BARE_LINES = 40

_THINKING = re.compile(r"<(think|thinking|reasoning)>.*?(</\1>|\Z)", re.DOTALL | re.IGNORECASE)
_FENCED = re.compile(r"(```|~~~)(?:[\w+-]*[ \t]*\n)?(.*?)(\1|\Z)", re.DOTALL)
_LABELLED_IDEA = re.compile(r"^[#*_> \t-]*idea[*_ \t]*:[*_ \t]*(.+)$", re.IGNORECASE | re.MULTILINE)
_LABEL = re.compile(r"^[#*_ \t]*(rule|code|formula)[*_ \t]*:[*_ \t]*", re.IGNORECASE | re.MULTILINE)
_TYPOGRAPHY = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u00d7": "*", "\u2264": "<=", "\u2265": ">=", "\u00a0": " "}
)


def without_thinking(reply: str) -> str:
    """A reply less its reasoning. Some servers leave out the opening tag."""
    reply = _THINKING.sub("", reply[:MAX_REPLY].replace("\r\n", "\n"))
    return reply.rpartition("</think>")[2].strip()


def read_reply(reply: str, terminals: Collection[str], *, cut: bool = False) -> Proposal:
    """The last usable rule in a reply, or a `RuleError` that can be quoted back to the model.

    Args:
        terminals: those that the rule may read.
        cut: the server says that it broke the reply off. Half a sum can parse, so only closed
            fences count then. A fence that is left open shows a cut, whatever the server says.
    """
    text = without_thinking(reply)
    fences = list(_FENCED.finditer(text))
    blocks = [found[2] for found in fences if found[3]]
    if (cut and not blocks) or any(found[2].strip() and not found[3] for found in fences):
        raise RuleError("the reply was cut off before its rule ended.")
    if not text:
        raise RuleError("the reply was empty.")
    errors = []
    for code in blocks[::-1] or _bare_code(text):
        try:
            rule = parse(translate(textwrap.dedent(code.translate(_TYPOGRAPHY)).strip()))
        except RuleError as error:
            errors.append(error)
            continue
        if forbidden := sorted(rule.terminals.difference(terminals)):
            errors.append(
                RuleError(f"{forbidden[0]} is not among the values that a rule can read.")
            )
        elif not rule.terminals:
            errors.append(RuleError("the rule reads none of the listed values."))
        else:
            return Proposal(rule.text, _idea(text, code))
        if not blocks:
            break
    raise (
        errors[0] if errors else RuleError("the reply holds no rule. Put it in a ```python block.")
    )


def _bare_code(text: str) -> list[str]:
    """With no fence: the longest run of lines that is code, and then anything in backticks."""
    lines = _LABEL.sub("", _LABELLED_IDEA.sub("", text)).split("\n")[-_MOST_BARE_LINES:]
    runs = (
        "\n".join(lines[first : first + length])
        for length in range(len(lines), 0, -1)
        for first in range(len(lines) - length + 1)
    )
    # A shorter run of a faulty program would be another rule, so only the longest is tried.
    longest = next((run for run in runs if _is_code(run)), None)
    inline = sorted(re.findall(r"`([^`\n]+)`", text), key=len)[-1:]
    return [longest] if longest else inline


def _is_code(text: str) -> bool:
    try:
        return bool(syntax_tree(textwrap.dedent(text.translate(_TYPOGRAPHY)).strip()).body)
    except RuleError:
        return False


def _idea(text: str, code: str) -> str:
    prose = _FENCED.sub("", text).replace(code, "")
    guesses = (
        _LABELLED_IDEA.search(text),
        re.search(r"\{([^{}]{10,})\}", prose),
        re.search(r"^\W*(\w.{15,}[^:\s])\s*$", prose, re.MULTILINE),
        re.search(r'(?:#|""")\s*(\w[^"\n]+)', code),
    )
    return tidy_idea(next((guess[1] for guess in guesses if guess), NO_IDEA))


def tidy_idea(words: str) -> str:
    """The first sentence of what a model said, on one short line that is safe to print."""
    sentence = re.split(r"(?<=[a-z)][.!?])\s+(?=[A-Z])", " ".join(words.split()))[0].strip("*{} ")
    return "".join(filter(str.isprintable, sentence))[:MAX_IDEA]
