"""Model text against the catalog, closed forms and SciPy, and what it refuses."""

import math
import pickle

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support.model_texts import COURSE, chain_model_text

import epilever
from epilever import Comparison, InputError, Measure, Scenario, load, parse_model
from epilever.cli.main import main
from epilever.components.about.equations import equations
from epilever.models.analysis.cautions import cautions
from epilever.models.analysis.smooth import smooth
from epilever.models.formats import code
from epilever.models.language.files import starters
from epilever.models.language.program import read_program
from epilever.models.lessons.lesson import read_lesson


def scenario_of(text, **fields):
    return Scenario(parse_model(text), **fields)


@pytest.mark.parametrize("name", ["sir", "seir", "seir-protect"])
def test_the_starters_give_the_catalogs_numbers_and_gradients(name):
    starter = scenario_of(starters()[name])
    shipped = Scenario(name)
    assert dict(starter.values) == dict(shipped.values)
    assert starter.days == shipped.days
    for starter_name, shipped_name in (("I", "infectious"), ("new_infections", "new_infections")):
        expected = shipped.run().series[shipped_name][1:]
        actual = starter.run().series[starter_name][1:]
        assert actual == pytest.approx(expected, abs=1e-4 * expected.max())
    input_names = list(starter.values)
    elasticities = starter.local("I:auc", input_names).scaled("full")
    shipped_elasticities = shipped.local("infectious:auc", input_names).scaled("full")
    assert elasticities == pytest.approx(shipped_elasticities, abs=1e-4)


def test_a_course_model_agrees_with_scipy_and_its_terms_pair_into_flows():
    def rates(_, y):
        s, e, i = y[:3]
        force = 0.5 * s * i / 1e5
        return [-force, force - e / 3, e / 3 - 0.202 * i, 0.19 * i, 0.01 * i, 0.002 * i]

    scenario = scenario_of(COURSE)
    run = scenario.run()
    days = np.arange(scenario.days + 1)
    truth = solve_ivp(rates, (0, days[-1]), [99990, 0, 10, 0, 0, 0], t_eval=days, rtol=1e-10).y
    for name, curve in zip(("S", "E", "I", "R", "H.ward", "D"), truth, strict=True):
        assert run.series[name] == pytest.approx(curve, abs=1e-4 * curve.max())
    deaths = truth[-1]
    assert run.series["weekly"][7:] == pytest.approx(deaths[7:] - deaths[:-7], abs=0.01)
    assert 100 <= scenario.days <= 200
    assert scenario.parameter("p_severe").limits == (0, 1)
    arrows = set()
    for flow in scenario.model.flows:
        if flow.drawn:
            start = flow.source or flow.origins[0]
            arrows.add(f"{start.name}>{flow.target.name}")
    assert arrows == {"S>E", "E>I", "I>R", "I>H.ward", "I>D"}


def test_a_delay_and_its_derivatives_have_their_closed_forms():
    text = "X -> : k * X; initial(X) <- 5; k <- user(0.1); n <- user(2.5); output(y) <- delay(X, n)"
    scenario = scenario_of(text, days=20)
    truth = 5 * np.exp(-0.1 * np.maximum(np.arange(21) - 2.5, 0))
    assert scenario.run().series["y"] == pytest.approx(truth, rel=2e-5)
    gradient = scenario.local("y:final").gradient
    assert gradient == pytest.approx({"k": -17.5 * truth[-1], "n": 0.1 * truth[-1]}, rel=1e-3)
    with pytest.raises(InputError, match="cannot watch y"):
        scenario.replace(measures=[Measure("M", {"k": 0}, when="y", above=1)])


def test_a_remainder_of_the_time_switches_exactly():
    text = """w <- t %% period; period <- user(7.3); open <- user(2.2)
    -> A : if (w < open) 1 else 0
    -> B : w"""
    scenario = scenario_of(text, days=20)  # two whole periods, and 5.4 days
    assert scenario.run().outcome("A:final") == pytest.approx(3 * 2.2, rel=1e-9)
    assert scenario.run().outcome("B:final") == pytest.approx(7.3**2 + 5.4**2 / 2, rel=1e-9)
    assert scenario.local("A:final").gradient == pytest.approx({"period": 0, "open": 3}, abs=1e-7)
    assert scenario.local("B:final").gradient["period"] == pytest.approx(2 * 7.3 - 2 * 5.4)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("-2^2", -4),
        ("2^-3", 0.125),
        ("2^3^2", 512),
        ("-7 %% 3", 2),
        ("2 * 7 %% 4", 6),
        ("8 / 4 / 2", 1),
        ("!1 == 2", 1),
        ("1 || 1 && 0", 1),
        ("2 * if (0) 1 else 3 + 4", 14),
        ("if (1 > 2)\n {1}\nelse if (TRUE) 5L else 1 / 0", 5),
        ("max(1,\n 2, .5e1) -\n log(8, 2)", 2),
    ],
)
def test_operators_bind_as_in_r(formula, value):
    assert parse_model(f"x <- user({formula})\nA -> : x").parameters[0].default == value


def test_any_name_is_the_users_also_in_links_and_measures():
    names = ["lambda", "gamma", "c", "T", "E", "pi", "t", "β", "days", "delay", "day", "view.x"]
    text = f"S.young -> I : {' * '.join(names)}\n"
    text += "".join(f"{name} <- user(1)\n" for name in names)
    scenario = scenario_of(text, days=1)
    scenario = scenario.replace(
        set=dict.fromkeys(scenario.values, 2),
        measures=[Measure("M", {"delay_": 0}, day=5, length=1)],
    )
    assert scenario.run().outcome("I:final") == pytest.approx(2 ** len(names))
    assert load(epilever.to_link(scenario)) == scenario


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "A -> : gama\ngamma <- 1",
            "line 1, column 8: There is no name 'gama'. Did you mean 'gamma'",
        ),
        ("A -> : a\na <- b\nb <- a", "line 3, column 6: .*a needs b needs a"),
        (
            "A -> : 1\nx <- 1\nx <- user(2)",
            "line 3, column 1: 'x' is defined twice: also on line 2",
        ),
        ("A -> : x\nx <- if (A > 1) 1 else 0", "line 2, column 12: The rate of A would jump"),
        ("A -> : A %% 2", "would jump"),
        ("A -> : 9^9^9", "too large"),
        ("A -> : A / z\nz <- 1 - 1", "line 1, column 12: This divides by zero"),
        ("A -> : log(-1)", "undefined"),
        ("update(S) <- S", "update.. is not supported"),
        ("A -> : rbinom(A, 0.1)", "random draws"),
        ("deriv(S[]) <- 1", "line 1, column 8: Arrays"),
        ("A -> : 1\nb <- interpolate(x, y, 'linear')", "line 2.*interpolate"),
        ("A -> : d\nd <- delay(A, 3)", "line 2.*only in outputs"),
        ("A -> : k\nk <- user()", "line 2.*k needs a value"),
        ("A -> : k\nk <- user(2, max = 1)", "not from 0 to 1"),
        ("deriv(A) <- 1", "initial.A."),
        ("A -> : (1 +\nB -> : 2", "line 1, column 8: This bracket is never closed"),
        ("A -> : if (t > 1) 2\nB -> : 2", "line 1.*needs its `else`"),
        ("A -> : " + "-" * 500 + "A", "more than 100 deep"),
        ("A -> : a0\na400 <- 1\n" + "".join(f"a{k} <- a{k + 1}\n" for k in range(400)), "100 deep"),
        (chain_model_text(600), "1 to 500 states"),
        ("#" * 200_000, "100,000 characters"),
        ("", "1 to 500 states"),
        ("#: chart B\nA -> : 1", "line 1.*no series 'B'"),
    ],
    ids=lambda text: text[:25],
)
def test_a_fault_is_refused_by_its_place(text, message):
    with pytest.raises(InputError, match=message):
        parse_model(text)


def test_a_run_that_goes_wrong_names_the_day_and_the_line():
    with pytest.raises(InputError, match=r"“X” blows up.* day [45]: see line 2"):
        scenario_of("initial(X) <- 0.25\n-> X : X^2", days=9).run()
    with pytest.raises(InputError, match=r"divides by zero.* day 1: see line 3"):
        scenario_of("S -> I : f\nN <- S + I\nf <- S * I / N").run()
    doubtful_run = scenario_of(
        "initial(X) <- 2.5\nX -> : 1\noutput(y) <- 1 / (t - 4)", days=9
    ).run()
    assert cautions(doubtful_run) == [
        "“X” goes negative by day 3: see line 2.",
        "“y” divides by zero, or is undefined, on day 4: see line 3.",
    ]
    assert cautions(scenario_of(COURSE).run()) == []


def test_a_short_horizon_is_drawn_between_its_whole_units():
    scenario = scenario_of("#: unit years\n-> X : k * cos(2 * pi * t); k <- user(1)", days=2)
    scenario = scenario.replace(measures=[Measure("Stop", {"k": 0}, day=1.25, length=9)])
    time = np.minimum(np.linspace(0, 2, 65), 1.25)
    truth = np.sin(2 * math.pi * time) / (2 * math.pi)
    assert smooth(scenario, ["X"], {})["X"] == pytest.approx(truth, abs=1e-5)
    assert len(scenario.run().day) == 3
    assert scenario.run().outcome("X:peak") == pytest.approx(1 / (2 * math.pi), abs=1e-6)


@pytest.mark.parametrize(
    ("encoding", "line_end"), [("utf-8-sig", "\r\n"), ("utf-16", "\r"), ("cp1252", "\n")]
)
def test_a_file_opens_however_it_was_saved(encoding, line_end, tmp_path):
    text = f"# Rougeole à l'école\n{COURSE}"
    (tmp_path / "m.R").write_bytes(text.replace("\n", line_end).encode(encoding))
    assert load(tmp_path / "m.R") == load(str(tmp_path / "m.R")) == scenario_of(text)


def test_code_inside_a_call_of_odin_runs_and_a_missing_default_can_be_set(tmp_path, capsys):
    text = "library(odin)\nm <- odin::odin({\n -> A : k\n k <- user(min = 0)\n})\nm$new()"
    (tmp_path / "m.R").write_text(text)
    assert main(f"run {tmp_path}/m.R --set k=2 --days 3 --outcome A:final".split()) == 0
    assert float(capsys.readouterr().out.split(",")[-1]) == pytest.approx(6)


def test_it_travels_in_files_links_code_and_to_other_processes(tmp_path, capsys):
    scenario = scenario_of(COURSE, set={"beta": 0.4}, changes=[(9, {"gamma": 0.3})])
    comparison = Comparison([scenario, scenario.untouched])
    epilever.save(scenario, tmp_path / "plan.txt")
    assert load(tmp_path / "plan.txt") == pickle.loads(pickle.dumps(scenario)) == scenario
    link = epilever.to_link(comparison)
    assert epilever.load_comparison(link) == comparison
    assert link.count("text=") == 1
    assert eval(code.constructor(scenario), {"epilever": epilever}) == scenario
    assert main(["import", epilever.to_link(scenario)]) == 0
    assert parse_model(capsys.readouterr().out) == scenario.model
    with pytest.raises(InputError, match="cut off"):
        load(epilever.to_link(scenario)[:-40])


def test_a_lesson_names_a_model_beside_it(tmp_path):
    (tmp_path / "school.R").write_text(COURSE)
    toml = """title = "T"\nquestion = "Q"\nmodel = "school.R"\nseries = ["I"]\nsliders = ["beta"]
    outcome = "I:peak"\nprediction = "P"\ntask = "T"\nexplanation = "{now I:peak}"
    choices = [{text = "a", set = {beta = 0.6}}, {text = "b", set = {beta = 0.3}}]"""
    path = tmp_path / "one.toml"
    path.write_text(toml)
    lesson = read_lesson("one", path)
    assert lesson.answer(lesson.scores()) == 1
    path.write_text(toml.replace("school.R", f"../{tmp_path.name}/school.R"))
    with pytest.raises(InputError, match="Unknown file"):
        read_lesson("one", path)


def test_a_script_declares_a_model_with_the_public_names_alone():
    from epilever import Chart, Compartment, Flow, Headline, Model, Parameter, Preset, Section

    ill = Compartment("ill", "Ill", "I")
    still_ill = Headline("ill:final", "Still ill")
    rate = Parameter(
        name="rate",
        label="Rate",
        symbol="r",
        unit="",
        default=0.1,
        limits=(0, 1),
        help="",
        section=Section("a", "A", levers=True),
    )
    model = Model(
        name="decay",
        title="Decay",
        question="",
        source="",
        parameters=[rate],
        flows=[Flow(ill, None, rate * ill)],
        initial={ill: 1},
        population=1,
        series=[epilever.Series("ill", "Ill", ill)],
        presets=[Preset("one", "One", 10)],
        headlines=[still_ill],
        goals=[still_ill],
        charts=[Chart("Ill", ("ill",))],
    )
    assert Scenario(model).local().gradient["rate"] == pytest.approx(-10 / math.e, rel=1e-5)


def test_odins_other_arguments_are_accepted():
    text = "A -> : k\nk <- parameter(default = 2, min = -Inf, max = Inf, type = 'real')"
    assert parse_model(text).parameters[0].default == 2


@pytest.mark.parametrize(
    ("form", "in_python"),
    [
        ("sin({})", lambda x, t: math.sin(x)),
        ("1 / (2 + {})", lambda x, t: 1 / (2 + x)),
        ("if (t > 1) {} else 1", lambda x, t: x if t > 1 else 1),
        ("min(9, {})", lambda x, t: min(9, x)),
    ],
    ids=["sin", "fraction", "if", "min"],
)
@pytest.mark.slow
def test_the_deepest_formula_that_is_allowed_runs_and_is_typeset(form, in_python):
    formulas = ["k * A"]  # by their depth
    with pytest.raises(InputError, match="100 deep"):
        for _ in range(200):
            deeper = f"({form.format(formulas[-1])})"
            read_program(f"A -> : {deeper}; k <- user(1)")
            formulas.append(deeper)
    scenario = scenario_of(f"#: horizon 2\nA -> : {formulas[-1]}; k <- user(1); initial(A) <- 2")

    def true_final(k):
        def rates(t, state):
            rate = k * state[0]
            for _ in formulas[1:]:
                rate = in_python(rate, t)
            return [-rate]

        return solve_ivp(rates, (0, 2), [2.0], rtol=1e-11, atol=1e-12).y[0, -1]

    local = scenario.local("A:final")
    assert local.value == pytest.approx(true_final(1), abs=2e-4)
    true_slope = (true_final(1.001) - true_final(0.999)) / 0.002
    assert local.gradient["k"] == pytest.approx(true_slope, rel=1e-3, abs=1e-6)
    assert r"\frac{dA}{dt}" in equations(scenario.model)
