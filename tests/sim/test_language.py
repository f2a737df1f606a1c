import math

import pytest

from dsevolve import RuleError
from sim.reference.interpreter import score
from sim.rules.language import parse, with_constants
from tests.shops import placed, shop

VALUES = [
    ("1 + 2 * pt - 6 / 4", 7.5),
    ("a = pt + 1\nb = a * a  # squared\nb - a", 20),
    ("-pt ** 2 + pt ** 0.5 + 2 ** -1", -13.5),
    ("7 // 2 + 7 % pt", 6),
    ("(1 < pt <= 4) + (pt != 4) + (not pt) + (0 or 5) + (2 and 3)", 9),
    ("10 if pt > 5 else where(pt == 4, 20, 30)", 20),
    ("min(pt, 9, 3) + max(1, pt) + abs(-2) + sign(-pt) + clip(pt, 0, 1)", 9),
    ("sqrt(pt) + log(1) + log1p(0) + exp(0) + tanh(0)", 3),
    ("pt / 0 + sqrt(-1) + 0 ** -2.5", 0),
    ("log(0)", math.log(1e-12)),
    ("exp(1000)", math.exp(50)),
]


@pytest.mark.parametrize(("text", "expected"), VALUES)
def test_a_rule_has_the_value_that_arithmetic_gives(text, expected):
    assert score(parse(text), lambda name: 4.0) == expected


@pytest.mark.parametrize(("text", "expected"), VALUES)
def test_compiled_code_gives_the_same_value(text, expected):
    *named, last = text.split("\n")
    # The slower machine is chosen only if the value is right.
    rule = "\n".join([*named, f"-(({last}) == {expected!r}) * (pt == 4)"])
    assert placed(shop("AB", [{"A": 1, "B": 4}]), rule) == [("B", 0, 4)]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("work_lft + pt", 'unknown name "work_lft". Did you mean "work_left"'),
        ("__import__('os')", "__import__.* not allowed"),
        ("pt.real", "attribute access is not allowed"),
        ("np.exp(pt)", "attribute access is not allowed"),
        ("(lambda: 1)()", "lambda is not allowed"),
        ("[pt][0]", "indexing is not allowed"),
        ("'pt'", "not a number is not allowed"),
        ("pt << 2", "operator is not allowed"),
        ("pt in pt", "comparison is not allowed"),
        ("min(*pt, 1)", "not allowed"),
        ("min(pt, 1, key=pt)", "not allowed"),
        ("import os\npt", "import is not allowed"),
        ("while 1: pass", "not allowed"),
        ("(x := pt)", "not allowed"),
        ("x = pt", "ends in an assignment"),
        ("x = x\npt", 'unknown name "x"'),
        ("clip(pt, 1)", "clip takes 3"),
        ("pt +", "line 1"),
        ("", "empty"),
        ("pt\0", "null|not text"),
        ("1e999", "not finite"),
        ("9" * 400, "not finite"),
        ("(" * 500 + "pt" + ")" * 500, "nested too deeply"),
        ("-" * 3000 + "pt", "nested too deeply"),
        ("abs(" * 70 + "pt" + ")" * 70, "nested too deeply"),
        ("min(" + "pt," * 600 + ")", "too large"),
        ("pt" + " " * 5000, "too long"),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_rule_is_refused_with_the_cause(text, complaint):
    with pytest.raises(RuleError, match=complaint):
        parse(text)


def test_spacing_and_comments_do_not_change_a_rules_id():
    assert parse(" (pt)+machine_wait # soonest").id == parse("pt + machine_wait").id


def test_named_values_do_not_multiply_the_work():
    doubling = "x = pt\n" + "x = x + x\n" * 100 + "x"
    assert len(parse(doubling).program) == 101


def test_a_rule_reads_only_what_its_score_needs():
    assert parse("unused = share\npt + waited").terminals == {"pt", "waited"}


def test_new_constants_keep_the_text_tidy():
    rule = parse("1.0 * pt - 2 * waited + 3 * age")
    assert with_constants(rule, [0.12345, -4, -5]) == "0.123 * pt + 4.0 * waited - 5.0 * age"
