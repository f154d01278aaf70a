"""Seeded random formulas against Python's own arithmetic, and damaged texts."""

import math
import random
import re
from typing import NamedTuple

import pytest
from support.model_texts import COURSE

from epilever import InputError, Scenario, parse_model
from epilever.components.about.diagram import diagram
from epilever.components.about.equations import equations
from epilever.models.language.files import starters
from epilever.models.language.parsing import parse_statements
from epilever.models.language.syntax import printed


class TwinFormula(NamedTuple):
    """The same formula in model text and in Python."""

    text: str
    python: str


def in_both(formula):
    return TwinFormula(formula, formula)


#: Formulas with up to three gaps. None is undefined or huge anywhere.
FORMS = [
    in_both("({} + {} - {})"),
    in_both("({} * {} / (2 + sin({})))"),
    in_both("(-{} * cos({}))"),
    TwinFormula("(1 + abs({}))^tanh({})", "(1 + abs({}))**tanh({})"),
    TwinFormula("(2 + cos({}))^-2", "(2 + cos({}))**-2"),
    in_both("min({}, max({}, {}))"),
    in_both("sqrt(exp(tanh({})) + log10(2 + abs({})))"),
    TwinFormula("({} %% 1.37)", "({} % 1.37)"),
    TwinFormula(
        "(if ({0} > 0.11 && !({1} >= 0.53)) {2} else 3)",
        "({2} if {0} > 0.11 and not {1} >= 0.53 else 3)",
    ),
    TwinFormula("(({} < 0.71 || a == 0) * {})", "(({} < 0.71 or a == 0) * {})"),
]
#: What may be put into a text to damage it, besides its own words.
STRAY_WORDS = (
    "( ) { } ^ %% ! && if else -> <- , ; t 0 1e308 -1 TRUE 'x' [ \0 \\ $ delay( initial( user("
)


def random_formula(rng, depth):
    if depth == 0 or rng.random() < 0.15:
        return in_both(rng.choice(["a", "b", "t", "X", "pi", f"{rng.uniform(0.1, 3):.3f}"]))
    parts = [random_formula(rng, depth - 1) for _ in range(3)]
    form = rng.choice(FORMS)
    return TwinFormula(
        text=form.text.format(*(part.text for part in parts)),
        python=form.python.format(*(part.python for part in parts)),
    )


def python_value(formula, a, t):
    return eval(formula.python, vars(math) | {"a": a, "b": -1.9, "t": t, "X": a * t})


@pytest.mark.parametrize("seed", range(3))
def test_random_formulas_have_pythons_values_and_slopes_and_print_as_themselves(seed):
    rng = random.Random(seed)
    formulas = [random_formula(rng, depth=4) for _ in range(20)]
    outputs = "".join(f"output(y{k}) <- {formula.text}\n" for k, formula in enumerate(formulas))
    text = f"#: horizon 3\na <- user(0.83); b <- user(-1.9)\n-> X : a\n{outputs}"
    scenario = Scenario(parse_model(text))
    run = scenario.run()
    for k, formula in enumerate(formulas):
        expected = [python_value(formula, a=0.83, t=t) for t in (1, 2, 3)]
        assert run.series[f"y{k}"][1:] == pytest.approx(expected)

        above = python_value(formula, a=0.83 + 1e-7, t=3)
        below = python_value(formula, a=0.83 - 1e-7, t=3)
        slope = scenario.local(f"y{k}:final").gradient["a"]
        assert slope == pytest.approx((above - below) / 2e-7, rel=1e-4, abs=1e-5)

        (statement,) = parse_statements(f"y <- {formula.text}")
        _, tree = statement.args
        assert parse_statements(f"y <- {printed(tree)}") == (statement,)


def damaged(text, rng):
    """Returns a text without its comments, and with words added, lost or replaced in places."""
    words = re.findall(r"[\w.]+|<-|->|\n|\S", re.sub("#.*", "", text))
    for _ in range(rng.choice([1, 1, 2, 4])):
        start = rng.randrange(len(words))
        vocabulary = rng.choice([words, STRAY_WORDS.split(" ")])
        new_words = rng.choices(vocabulary, k=rng.randrange(3))
        words[start : start + rng.randrange(2)] = new_words
    return " ".join(words)


@pytest.mark.slow
def test_a_damaged_text_gives_a_model_or_a_refusal():
    rng = random.Random(1)
    texts = [COURSE, *starters().values()]
    run_count = 0
    for _ in range(700):
        try:
            model = parse_model(f"#: horizon 2\n{damaged(rng.choice(texts), rng)}")
            equations(model)
            diagram(model)
            Scenario(model).run()
        except InputError:
            continue
        run_count += 1
    assert 30 < run_count < 600
