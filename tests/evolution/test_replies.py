# ruff: noqa: E501  A reply and its meaning read best on one line.
import json
import random
from pathlib import Path

import pytest

from dsevolve import RuleError
from evolution.llm.replies import read_reply
from sim.reference.interpreter import score
from sim.rules.language import parse
from sim.rules.terminals import TERMINALS


def assert_same_scores(text, expected):
    rng = random.Random(0)
    for _ in range(20):
        point = {name: rng.uniform(0.1, 6) for name in TERMINALS}.get
        assert score(parse(text), point) == pytest.approx(score(parse(expected), point))


@pytest.mark.parametrize(
    ("code", "meaning"),
    [
        ("score = pt + age  # soon", "pt + age"),
        ("return pt + age", "pt + age"),
        ('import numpy as np\ndef f(pt, age):\n    """Doc."""\n    return np.log1p(pt) + math.sqrt(age)', "log1p(pt) + sqrt(age)"),
        ("def half(x, k=2):\n    return x / k\ndef rule(pt, age):\n    return half(pt) + half(age, k=4)", "pt / 2 + age / 4"),
        ("def rule(pt, age):\n    return twice(age) - pt\ndef twice(pt):\n    return 2 * pt", "2 * age - pt"),
        ("norm = lambda x: x / typical_pt\nnorm(pt) - norm(norm(age))", "pt / typical_pt - age / typical_pt ** 2"),
        ("lambda pt, age: pt * age", "pt * age"),
        ("def f(pt, w=0.5, age=0.0):\n    return w * pt + age", "0.5 * pt + age"),
        ("def f(op, m):\n    return op.pt + m['load'] + m.get('age', 0)", "pt + load + age"),
        ("def f(pt):\n    if pt > 4:\n        return 1\n    elif pt > 2:\n        pt *= 3\n    return pt", "1 if pt > 4 else 3 * pt if pt > 2 else pt"),
        ("s = pt\nif age > 3:\n    s += age\nelse:\n    s -= 1\nif load > 3:\n    s = s * 2\ns", "(pt + (age if age > 3 else -1)) * (1 + (load > 3))"),
        ("if pt > 3:\n    score = age\nelse:\n    score = load", "age if pt > 3 else load"),
        ("if pt > 3:\n    age\nelse:\n    load", "age if pt > 3 else load"),
        ("old = pt\npt = age\nold - pt", "pt - age"),
        ("a, b = pt, age\na, b = b, a\nc: float = a - b\nc", "age - pt"),
        ("np.maximum(pt, 2) + np.minimum(age, 3) + np.power(pt, 1.5) + np.square(age)", "max(pt, 2) + min(age, 3) + pt ** 1.5 + age * age"),
        ("np.expm1(pt) + np.cbrt(-age) + math.floor(pt) + math.ceil(pt) + float(pt > 2)", "exp(pt) - 1 - age ** (1 / 3) + 2 * (pt // 1) + 1 + (pt > 2)"),
        ("np.where((pt > 2) & (age > 2), np.pi, np.clip(load, 1, 2))", "3.14159265 if pt > 2 and age > 2 else clip(load, 1, 2)"),
        ("sum([pt, age]) + max([pt, 3]) + min(pt, float('inf'))", "2 * pt + age + max(pt, 3)"),
        ("pt \u2212 2 \u00d7 age", "pt - 2 * age"),
    ],
)  # fmt: skip
def test_code_keeps_its_meaning(code, meaning):
    assert_same_scores(read_reply(f"```python\n{code}\n```", TERMINALS).text, meaning)


@pytest.mark.parametrize(
    "reply",
    [
        "Idea: Go for the short one. It is quick.\n```python\npt + age\n```",
        "**Idea:** Go for the short one.\r\n\r\n  ```\r\n  pt + age\r\n  ```\r\nHope it helps!",
        "<think>maybe\n```python\n-pt\n```</think>{Go for the short one.}\n```py\npt + age\n```\n```",
        "First ```-pt``` </think>Go for the short one.\n~~~python\npt + age\n~~~",
        "Go for the short one.\nBefore:\n```\n-pt\n```\nAfter:\n```\npt + age\n```\n```\nprint(1)\n```",
        "```python\n# Go for the short one.\npt + age\n```",
        "Idea: Go for the short one.\nRule: pt + age",
        "Go for the short one.\n\nx = pt\nx + age\n\nThat is all, I think.",
        "Go for the short one. Use `pt + age`, where `pt` is the time.",
    ],
)
def test_the_rule_and_its_idea_are_found_in_any_dress(reply):
    proposal = read_reply(reply, TERMINALS)
    assert_same_scores(proposal.text, "pt + age")
    assert proposal.idea == "Go for the short one."


@pytest.mark.parametrize(
    ("reply", "complaint"),
    [
        ("", "empty"),
        ("<think>I could go on and on", "empty"),
        ("```python\npt + age", "cut off"),
        ("Before:\n```\n-pt\n```\nAfter:\n```\npt + age", "cut off"),
        ("I cannot help with that, sorry.", "holds no rule"),
        ("```\npt + speed\n```", 'unknown name "speed"'),
        ("x = speed\npt + x", 'unknown name "speed"'),
        ("```\npt - share\n```", "share is not among"),
        ("```\n42\n```", "reads none"),
        ("```\npt +* 2\n```", "line 1"),
        ("```\npt / np.max(pt)\n```", "one pair at a time"),
        ("```\nfor x in range(9):\n    pt += x\npt\n```", "not allowed"),
        ("```\ndef f(x):\n    return f(x)\nf(pt)\n```", "recursive|too large"),
        ("```\ndef f(pt):\n    if pt:\n        return 1\n```", "gives no score"),
        ("```\n" + "".join(f"f{n + 1} = lambda x: f{n}(x) + f{n}(x)\n" for n in range(60)) + "f60(pt)\n```", "too large"),
        ("```\npt + 9 ** 9 ** 9 ** 9 + " + "9" * 5000 + "\n```", "line 1|parsed"),
    ],
    ids=lambda value: value[:30],
)  # fmt: skip
def test_an_unusable_reply_has_a_reason_to_quote(reply, complaint):
    with pytest.raises(RuleError, match=complaint):
        read_reply(reply, ["pt", "age"])


def test_a_cut_off_rule_is_refused_even_if_it_parses():
    with pytest.raises(RuleError, match="cut off"):
        read_reply("Rule: pt + age", TERMINALS, cut=True)
    assert read_reply("```python\npt\n```\nThis works bec", TERMINALS, cut=True).text == "pt"


@pytest.mark.parametrize(
    "code", ["open({!r}, 'w')", "import os\nos.mkdir({!r})\npt", "pt + (lambda: open({!r}, 'w'))()"]
)
def test_nothing_in_a_reply_is_run(tmp_path, code):
    with pytest.raises(RuleError):
        read_reply(f"```\n{code.format(str(tmp_path / 'made'))}\n```", TERMINALS)
    assert list(tmp_path.iterdir()) == []


def test_the_model_written_replies_of_the_docs_are_all_valid():
    lines = Path(__file__).with_name("model_written.jsonl").read_text().splitlines()
    assert len({read_reply(json.loads(line)["reply"], TERMINALS).text for line in lines}) == 56
