"""Seeded random formulas against Python's own arithmetic, and damaged texts."""

import math
import random
import re

import pytest
from support.model_texts import COURSE

from epilever import InputError, Scenario, parse_model
from epilever.components.about.diagram import diagram
from epilever.components.about.equations import equations
from epilever.models.language.files import starters
from epilever.models.language.parsing import statements
from epilever.models.language.syntax import printed

#: The same in model text and in Python. None is undefined or huge anywhere.
FORMS = [
    ("({} + {} - {})",) * 2,
    ("({} * {} / (2 + sin({})))",) * 2,
    ("(-{} * cos({}))",) * 2,
    ("(1 + abs({}))^tanh({})", "(1 + abs({}))**tanh({})"),
    ("(2 + cos({}))^-2", "(2 + cos({}))**-2"),
    ("min({}, max({}, {}))",) * 2,
    ("sqrt(exp(tanh({})) + log10(2 + abs({})))",) * 2,
    ("({} %% 1.37)", "({} % 1.37)"),
    (
        "(if ({0} > 0.11 && !({1} >= 0.53)) {2} else 3)",
        "({2} if {0} > 0.11 and not {1} >= 0.53 else 3)",
    ),
    ("(({} < 0.71 || a == 0) * {})", "(({} < 0.71 or a == 0) * {})"),
]


def formula(rng, depth):
    if not depth or rng.random() < 0.15:
        return (rng.choice(["a", "b", "t", "X", "pi", f"{rng.uniform(0.1, 3):.3f}"]),) * 2
    parts = zip(*(formula(rng, depth - 1) for _ in range(3)), strict=True)
    return tuple(form.format(*own) for form, own in zip(rng.choice(FORMS), parts, strict=True))


@pytest.mark.parametrize("seed", range(3))
def test_random_formulas_have_pythons_values_and_slopes_and_print_as_themselves(seed):
    rng = random.Random(seed)
    pairs = [formula(rng, 4) for _ in range(20)]
    outputs = "".join(f"output(y{k}) <- {text}\n" for k, (text, _) in enumerate(pairs))
    text = f"#: horizon 3\na <- user(0.83); b <- user(-1.9)\n-> X : a\n{outputs}"
    scenario = Scenario(parse_model(text))
    run = scenario.run()
    for k, (own, python) in enumerate(pairs):

        def truth(a, t=3, python=python):
            return eval(python, vars(math) | {"a": a, "b": -1.9, "t": t, "X": a * t})

        assert run.series[f"y{k}"][1:] == pytest.approx([truth(0.83, t) for t in (1, 2, 3)])
        slope = (truth(0.83 + 1e-7) - truth(0.83 - 1e-7)) / 2e-7
        assert scenario.local(f"y{k}:final").gradient["a"] == pytest.approx(slope, 1e-4, 1e-5)
        (first,) = statements(f"y <- {own}")
        assert statements(f"y <- {printed(first.args[1])}") == (first,)


@pytest.mark.slow
def test_a_damaged_text_gives_a_model_or_a_refusal():
    rng, ran = random.Random(1), 0
    extra = (
        "( ) { } ^ %% ! && if else -> <- , ; t 0 1e308 -1 TRUE 'x' [ \0 \\ $ delay( initial( user("
    )
    for _ in range(700):
        source = rng.choice([COURSE, *starters().values()])
        words = re.findall(r"[\w.]+|<-|->|\n|\S", re.sub("#.*", "", source))
        for _ in range(rng.choice([1, 1, 2, 4])):
            at, new = rng.randrange(len(words)), rng.choice([words, extra.split(" ")])
            words[at : at + rng.randrange(2)] = rng.choices(new, k=rng.randrange(3))
        try:
            model = parse_model(f"#: horizon 2\n{' '.join(words)}")
            equations(model), diagram(model)
            Scenario(model).run()
            ran += 1
        except InputError:
            continue
    assert 30 < ran < 600
