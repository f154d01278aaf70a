"""Each kind of advice on seeded scenarios of every model: read as a user would, and followed."""

import re
from datetime import datetime

import numpy as np
import pytest
from support.model_texts import COURSE
from support.replies import reply, request, work

from epilever import InputError, Scenario, from_dict, model_names, parse_model, to_dict
from epilever.components.text import words
from epilever.models.analysis.ranges import study_ranges
from epilever.models.optimise.questions import questions
from epilever.pages.optimise.request import view_of

NUMBER = r"(\d[\d,.]*(?: × 10[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+| (?:m|b|tr)illion)?)"
SPAN = r"[Cc]ounted (?:over (?P<days>[\d,]+) days|up to (?P<date>\d+ \w+ \d+))"
SIZES = {"million": 1e6, "billion": 1e9, "trillion": 1e12}


def read_number(text):
    size, _, rest = text.rstrip(".,").replace(",", "").partition(" ")
    if rest.startswith("×"):
        return float(f"{size}e{rest[4:].translate(str.maketrans('⁻⁰¹²³⁴⁵⁶⁷⁸⁹', '-0123456789'))}")
    return float(size) * SIZES.get(rest, 1)


def about(text):
    """Two digits are within a twentieth."""
    return pytest.approx(read_number(text), rel=0.051)


def value(scenario, outcome, days=None):
    return scenario.replace(days=days or scenario.days).run().outcome(outcome)


def assert_longer_run(sentence, before, after, outcome):
    """The sentence is there whenever a longer run would tell another story, and it is true."""
    if not (span := re.search(SPAN + r", (?P<effect>.*)", sentence)):
        counts = after.outcome(outcome)
        if counts.day is None or counts.series.name in after.model.running_totals:
            now = value(after, outcome) - value(before, outcome)
            later = value(after, outcome, 2 * after.days) - value(before, outcome, 2 * after.days)
            assert later == pytest.approx(now, rel=0.1, abs=0.01 * abs(value(before, outcome)))
        return
    if span["date"]:
        days = (datetime.strptime(span["date"], "%d %b %Y").date() - before.start_date).days
    else:
        days = int(read_number(span["days"]))
    gap = value(after, outcome, days) - value(before, outcome, days)
    assert days > before.days
    if re.search("no change|no difference", span["effect"]):
        assert abs(gap) <= 1e-5 * abs(value(before, outcome, days))
    else:
        assert abs(gap) == about(re.search(f"(?:about|” by) {NUMBER}", span["effect"])[1])
        assert (gap < 0) == bool(
            re.search("lowers|fewer|lower\\.", span["effect"].split(". ")[0] + ".")
        )


@pytest.fixture(
    params=[(name, seed) for name in (*model_names(), "text") for seed in (1, 2)], ids=str
)
def scenario(request):
    """Draws the levers from their ranges. Seed 2 puts each at an end, and cuts the run short."""
    name, seed = request.param
    preset = Scenario(parse_model(COURSE) if name == "text" else name)
    draw = np.random.default_rng([seed, len(name)])
    values = {
        name: float(draw.uniform(*ends) if seed == 1 else draw.choice(ends))
        for name, ends in study_ranges(preset).items()
    }
    return preset.replace(set=values, days=preset.days if seed == 1 else preset.days // 3)


@pytest.mark.slow
def test_the_best_move_gives_what_it_says_now_and_over_a_longer_run(scenario):
    sentence = reply("explore", scenario)["texts"]["best-move"]
    goal = scenario.model.goals[0]
    if not sentence.startswith("Best move"):
        assert min((step.effect for step in scenario.steps().ranked), default=0) > -0.5
        return
    best = scenario.steps().best
    assert words.step_sentence(best, goal) in sentence
    moved = scenario.replace(
        set={best.lever.name: round(scenario[best.lever.name] + best.move, 14)}
    )
    gain = value(scenario, goal.outcome) - value(moved, goal.outcome)
    assert gain == about(re.search(f"about {NUMBER}", sentence)[1])
    if price := re.search(f"It (costs|spares) {NUMBER}", sentence):
        burden = scenario.model.burdens[0].outcome
        paid = value(moved, burden) - value(scenario, burden)
        assert (paid if price[1] == "costs" else -paid) == about(price[2])
    assert_longer_run(sentence, scenario, moved, goal.outcome)


@pytest.mark.slow
def test_the_input_with_the_most_leverage_can_move_and_gives_what_it_says(scenario):
    sentence = work("sensitivity", scenario, {"tab": "local"})["texts"]["local-finding"]
    advice = re.search(
        f"“([^”]*)”[^“]*: 1% (more|less) of it .*? lowers .*? by about {NUMBER}%", sentence
    )
    if not advice:
        assert re.search("No small percentage change|is 0 here", sentence)
        return
    title, direction, gain = advice.groups()
    (name,) = (name for name in scenario.inputs if words.title(scenario, name) == title)
    moved = scenario.replace(set={name: scenario[name] * (1.01 if direction == "more" else 0.99)})
    assert 100 * (1 - value(moved, None) / value(scenario, None)) == about(gain)
    assert_longer_run(sentence, scenario, moved, scenario.outcome().text)


@pytest.mark.slow
def test_a_sweeps_lowest_value_is_found_where_it_says(scenario):
    sentence = work("sensitivity", scenario, {"tab": "sweep"})["texts"]["sweep-finding"]
    name, values = request("sensitivity", scenario, {"tab": "sweep"})["sweep"]
    if not (advice := re.search(f"is lowest, {NUMBER}, with “.*?” at (.*?)\\. It is", sentence)):
        ends = (value(scenario.replace(set={name: values[k]}), None) for k in (0, -1))
        assert next(ends) == pytest.approx(next(ends)) and "stays at" in sentence
        return
    lowest, amount = advice.groups()
    (level,) = {x for x in values if words.amount(scenario.parameter(name), x) == amount}
    moved = scenario.replace(set={name: float(level)})
    assert value(moved, None) == about(lowest)
    assert_longer_run(sentence, scenario, moved, scenario.outcome().text)


@pytest.mark.slow
def test_the_best_of_a_comparison_leads_by_what_it_says(scenario):
    members = [scenario.untouched.replace(days=scenario.days, name="A"), scenario.replace(name="B")]
    members.sort(key=lambda member: -value(member, None))
    answer = reply("compare", members[0], members=list(map(to_dict, members)))
    finding = answer["texts"]["compare-finding"]

    def gap(days=None):
        return value(members[0], None, days) - value(members[1], None, days)

    lead = re.search(f"with “(.)”: about {NUMBER} (?:fewer|less) than", finding.split(". ")[0])
    if not lead:
        assert "do not differ" in finding
        assert value(members[0], None) == pytest.approx(value(members[1], None), rel=1e-3)
        return
    assert lead[1] == members[1].name and gap() == about(lead[2])
    longer = max(2 * scenario.days, 365)
    if gap(longer) < gap() / 2:
        assert ". But " in finding
    if "It stays ahead" in finding:
        assert gap(longer) >= gap() / 2


@pytest.mark.slow
def test_an_optimum_gives_what_it_says_and_its_average_never_silently_disagrees(scenario):
    view = {"switches": "0", "after": "30" if scenario.days < scenario.untouched.days else "0"}
    asked = request("optimise", scenario, view)
    answer = work("optimise", scenario, view)
    sentence = answer["texts"]["optimise-finding"]
    outcome = asked["outcome"]
    before = asked.baseline
    best = from_dict(answer["scenario"])
    if "stays at" in sentence:
        assert best.key == before.key
        return
    old, new = re.search(f"from {NUMBER} to {NUMBER}", sentence).groups()
    assert (value(before, outcome), value(best, outcome)) == (about(old), about(new))
    assert_longer_run(sentence, before, best, outcome)
    if average := re.search(r"(On|opposite: on) an average day, .*? (lower|higher)\.", sentence):
        improved = value(best, outcome) < value(before, outcome)
        assert (average[1] == "On") == (improved == (average[2] == "lower"))


def test_a_lever_at_its_limit_is_passed_over():
    sentence = work("sensitivity", Scenario(), {"tab": "local"})["texts"]["local-finding"]
    assert sentence.startswith(
        "“Tracing, 18 to 59” has the most leverage, but a move of 1% would pass its limit"
    )


@pytest.mark.slow
def test_looking_past_a_schedule_stops_it_from_pushing_the_wave_out_of_sight():
    scenario, start = Scenario("sei2r", days=70), {"quarantine_start": (0, 70)}
    blind, seeing = (scenario.optimise("severe:peak", start, after=days) for days in (0, 295))
    assert blind.beyond.after == value(blind.scenario, "severe:peak", 365) > 1.2 * seeing.optimum
    assert seeing.optimum == value(seeing.scenario, "severe:peak") > blind.optimum


def test_after_a_schedule_the_levers_resume_their_course_and_no_budget_is_counted():
    scenario = Scenario(days=60, changes=[(80, {"contact_adult": 0.9})])
    levers = {"contact_adult": (0.2, 1)}
    seeing = scenario.optimise("deaths:final", levers, switches=1, after=120)
    assert seeing.optimum == value(seeing.scenario, None) < seeing.baseline
    assert seeing.baseline == value(scenario, None, 180)
    days, levels = np.transpose(seeing.schedule["contact_adult"])
    assert days[-2:].tolist() == [60, 80] and levels[-2:].tolist() == [0.8, 0.9]
    assert np.diff(days[:-1]) @ (1 - levels[:-2]) <= 60 * 0.2 + 1e-9
    with pytest.raises(InputError, match="after must"):
        scenario.optimise("deaths:final", levers, after=3600)


@pytest.mark.slow
def test_a_cap_that_breaks_after_the_last_day_is_warned_of():
    levers = dict.fromkeys(("contact_young", "contact_adult"), (0.2, 1))
    optimum = Scenario(preset="omicron").optimise(
        "effort", levers, switches=1, caps={"severe": None}
    )
    (warning,) = (warning for warning in optimum.warnings if warning.code == "cap-broken-later")
    run = optimum.scenario.replace(days=365).run()
    later = run.series["severe"]
    assert warning.arguments["most"] == pytest.approx(run.outcome("severe:peak"), rel=1e-12)
    assert later.max() > 24_000
    assert warning.arguments["wait"] == (later > 24_000.1).argmax() - 90


def test_assumptions_under_which_a_vaccine_kills_are_warned_of_wherever_they_are_set():
    mild = {"severe_unvaccinated_senior": 0.005}
    harmful = Scenario(set=mild)
    assert value(harmful.replace(set={"vaccination_senior": 0.9}), None) > value(harmful, None)
    measure = {"name": "M", "day": 9, "length": 9, "set": mild}
    for scenario in (harmful, Scenario(changes=[(30, mild)]), Scenario(measures=[measure])):
        sentence = reply("explore", scenario)["texts"]["contradictions"]
        assert "over-60s" in sentence and "vaccinating them can cost lives" in sentence
    assert Scenario("sei2hr", set={"fatality_hospital": 0.5}).contradictions


@pytest.mark.parametrize("name", model_names())
def test_no_preset_contradicts_itself(name):
    assert not any(Scenario(name, p.name).contradictions for p in Scenario(name).model.presets)


def test_tiles_say_why_they_differ_from_the_chart_and_what_a_quarantine_costs():
    scenario = Scenario("hospital-econ")
    texts, run = reply("explore", scenario)["texts"], scenario.run()
    over = (run.series["severe"] > run.series["beds"]).sum()
    assert texts["tile-2"] == "0" and f"outnumber the beds on {over} days" in texts["tile-notes"]
    assert run.outcome("quarantine_days") == pytest.approx(56 * 0.75) and texts["tile-5"] == "42"
    assert "extreme" in texts["tile-notes"]


def test_uptake_is_given_with_its_period_and_nobody_is_a_fraction():
    assert (
        "each 7 days"
        in reply("explore", Scenario(set={"vaccine_days": 7}))["texts"]["hint-vaccination"]
    )
    assert reply("explore", Scenario("sir"))["texts"]["tile-2"] == "under 1"


@pytest.mark.parametrize(
    ("now", "before", "sentence"),
    [(3.1e6, 1, "+3.1 million"), (1400, 100, "+1,300 (14 times)"), (4, 1e4, "−9,996 (−99.9%)")],
)
def test_no_change_is_a_percentage_that_nobody_could_repeat(now, before, sentence):
    assert words.change(now, before)[0] == sentence


def test_a_lull_between_waves_is_not_taken_for_the_end():
    scenario = Scenario("outbreak").with_policy("mitigate")
    sentence = reply("explore", scenario)["texts"]["tile-notes"]
    assert f"over 730 days: {value(scenario, None, 730):,.0f}" in sentence


def test_a_typed_model_is_not_advised_to_have_fewer_people():
    text = "S -> I : b * S * I / N\nI -> R : 0.04 * I\nb <- user(0.6)\nN <- user(1e6)"
    steps = Scenario(parse_model(f"{text}\ninitial(S) <- N - 9\ninitial(I) <- 9")).steps()
    assert steps.ranked[0].lever.name == "N" and steps.best.lever.name == "b"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["age-policy", "outbreak"])
def test_every_ready_made_question_has_an_answer(name):
    scenario = Scenario(name)
    for question in questions(scenario):
        view = view_of(question) | {"switches": "0"}
        answer = work("optimise", scenario, view)
        sentence = answer["texts"]["optimise-finding"]
        best = from_dict(answer["scenario"])
        assert "best" in sentence
        for lever, (low, high) in question.levers.items():
            assert low <= best[lever] <= high
        if question.minimise != "effort":
            quoted = re.search(f"(?:from {NUMBER} to|stays at) {NUMBER}", sentence)
            _, optimum = quoted.groups()
            assert value(best, question.minimise) == about(optimum)
