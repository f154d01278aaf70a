"""The verdict, against separate runs to each date, and the finding that is made from it."""

import re

import numpy as np
import pytest

from epilever import Comparison, InputError, Measure, Scenario, parse_model
from epilever.components.cache import private_cache
from epilever.components.comparison.solved import SolvedComparison
from epilever.components.decision.finding import finding
from epilever.models.decision.lead import find_lead
from epilever.models.decision.timeline import timeline_of

SIR = Scenario("sir", set={"beta": 0.2, "recovery": 0.1}, days=200, name="Nothing")
KENYA = Scenario("outbreak", "flu-1957", place="Kenya", set={"beds": 20000}, name="Nothing")
SCHOOLS = KENYA.with_measure("Schools close").replace(name="Schools")
VACCINE = KENYA.replace(set={"doses": 3, "vaccination_start": 120}, name="Vaccine")


def distancing(name, day, length, beta):
    return SIR.replace(name=name, measures=[Measure(name, {"beta": beta}, day=day, length=length)])


def finding_of(comparison):
    return finding(SolvedComparison(comparison.dated(), [], private_cache()))


@pytest.mark.parametrize(
    "kind", ["final", "peak", "daily_peak", "peak_day", "auc", "auc_squared", "days_over", "day=40"]
)
@pytest.mark.parametrize("series", ["infectious", "new_infections"])
def test_an_outcome_by_each_day_is_that_of_a_run_which_ends_then(series, kind):
    option = distancing("Pause", 50, 30, 0.05)
    text = f"{series}:{kind}"
    by_day = timeline_of(option, [text], until=90, last_day=200).outcomes[text]
    for day in (45, 90, 137, 200):
        alone = option.replace(days=day).run().outcome(text)
        assert by_day[day] == pytest.approx(alone, rel=1e-6 if day in (90, 200) else 2e-3)


def random_decision(rng):
    options = [
        distancing(
            f"Plan {k}", rng.integers(20, 110), rng.integers(10, 120), rng.uniform(0.02, 0.17)
        )
        for k in range(rng.integers(2, 5))
    ]
    if rng.random() < 0.7:
        options.insert(rng.integers(len(options)), SIR)
    harm = rng.choice(["recovered:final", "infectious:daily_peak"])
    return Comparison(options, harm=str(harm), until=int(rng.integers(30, 200)))


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 200), marks=pytest.mark.slow)])
def test_the_finding_never_names_a_winner_in_silence_when_another_leads_later(seeds):
    reversals = 0
    for seed in seeds:
        decision = random_decision(np.random.default_rng(seed))
        series, kind = decision.harm.split(":")
        runs = [option.replace(days=400).run([series]) for option in decision.scenarios]
        harms = np.array([run.series[series] for run in runs])
        if kind == "daily_peak":
            harms = np.maximum.accumulate(harms, axis=1)
        text = finding_of(decision)
        for reference in range(1, len(runs)):
            assert finding_of(decision.replace(reference=reference)) == text

        first_sentence, _, rest = text.partition(". ")
        assert f"day {decision.until}" in first_sentence
        later = harms[:, decision.until :]
        if "do not differ" in first_sentence:
            assert np.ptp(later[:, 0]) <= max(0.5, 2e-5 * later[:, 0].max())
            continue
        winner = decision.names.index(re.search("comes? with “(.*?)”", first_sentence)[1])
        assert later[winner, 0] <= later[:, 0].min() * (1 + 2e-5) + 0.5
        is_beaten = later.min(axis=0) < later[winner] * (1 - 1e-4) - 1
        leads = np.delete(later, winner, axis=0).min(axis=0) - later[winner]
        is_halved = leads[0] > 10 and leads.min() < 0.49 * leads[0]
        if is_beaten.any() or is_halved:
            assert rest.startswith("But "), (seed, text)
        if is_beaten[-1]:
            reversals += 1
            lowest = np.flatnonzero(later[:, -1] <= later[:, -1].min() * (1 + 1e-9))
            assert any(f"“{decision.names[k]}”" in rest for k in lowest), (seed, text)
        if "stays ahead" in rest:
            assert not is_beaten.any()
    assert reversals >= len(seeds) / 6  # or else these decisions would test little


def test_a_pause_only_buys_time():
    decision = Comparison(
        [SIR, distancing("Pause", 30, 60, 0.05)], harm="recovered:final", until=100
    )
    assert decision.verdict().cause == "postponed"
    assert "But that only buys time, since the wave is postponed. By day 400" in finding_of(
        decision
    )


@pytest.mark.slow
def test_in_kenya_the_vaccine_overtakes_the_schools_only_because_immunity_wanes():
    options = [KENYA, SCHOOLS, VACCINE]
    text = finding_of(Comparison(options))
    assert text.startswith("The fewest deaths by day 365 come with “Schools”: about 2,600 fewer")
    assert "as immunity wanes" in text and text.endswith("come with “Vaccine”.")
    lasting = [one.replace(set={"immunity_days": 1e9, "vaccine_days": 1e9}) for one in options]
    assert finding_of(Comparison(lasting)).endswith("It stays ahead up to day 730.")


def test_a_winner_that_keeps_its_gain_is_not_said_to_postpone_when_another_overtakes_it():
    steady = SIR.replace(set={"beta": 0.104}, name="Steady")
    late = SIR.replace(changes=[(15, {"beta": 0.001})], name="Late")
    decision = Comparison([steady, late], harm="recovered:final", until=20)
    assert "with “Steady”" in finding_of(decision)
    assert "But another option's benefit comes later." in finding_of(decision)


def test_options_that_differ_only_later_get_no_winner_now():
    decision = Comparison(
        [SIR, distancing("Late", 70, 330, 0.05)], harm="recovered:final", until=60
    )
    text = finding_of(decision)
    assert text.startswith("Up to day 60 the options do not differ")
    assert "Counted to day 400" in text and "with “Late”" in text


def test_a_lead_that_is_lost_and_won_back_is_reported():
    values = np.array([[0, 1, 2, 6, 7, 8], [0, 3, 4, 5, 8, 12]], float)
    lead = find_lead(values, today=0, until=2)
    assert (lead.best, lead.overtaken, lead.shrunk) == (0, (3, 1, 0), (1, 3))
    assert lead.stretches == ((1, 2, 0), (3, 3, 1), (4, 5, 0))


def test_a_backstop_is_each_options_last_measure():
    brake = Measure("Brake", {"beta": 0.05}, when="infectious", above=5000, below=1000)
    pause = distancing("Pause", 30, 60, 0.12)
    backed = Comparison([SIR, pause], harm="recovered:final", afterwards=brake)
    by_hand = [one.replace(measures=[*one.measures, brake]) for one in (SIR, pause)]
    expected = [one.replace(days=400).run().outcome("recovered:final") for one in by_hand]
    assert backed.verdict().longer_value == pytest.approx(expected)
    assert backed.verdict().status_quo == 0 and backed.scenarios == (SIR, pause)


def test_a_model_that_cannot_be_run_for_longer_says_so():
    model = parse_model("initial(x) <- 1\nderiv(x) <- k * x^2\nk <- user(0.01)")
    options = [Scenario(model, set={"k": k}, days=50, name=f"k = {k}") for k in (0.01, 0.012)]
    assert "could not be checked at any later date" in finding_of(
        Comparison(options, harm="x:final")
    )


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"prices": {"recovered:final": -1}}, "price of recovered:final must be a number from 0"),
        ({"prices": {"recovered:final": float("nan")}}, "price of recovered:final"),
        ({"prices": {"recoverd:final": 1}}, "prices: Unknown series 'recoverd'"),
        ({"prices": [3]}, "prices must"),
        ({"worth": -5}, "worth must be"),
        ({"harm": "dead:final"}, "harm: Unknown series 'dead'"),
        ({"until": 0}, "until must be a whole number from 1"),
        ({"until": "2021-03-04"}, "only if all options have the same start date"),
        ({"title": 7}, "title must be text"),
        ({"currency": "x" * 500}, "currency must be text"),
        ({"afterwards": {"when": "infectious"}}, "afterwards: .* lacks `above`"),
        ({"ranges": {"day@Curfew": (1, 5)}}, "measure 'Curfew', which no option has.*Pause"),
        ({"ranges": {"lenght@Pause": (1, 5)}}, "Did you mean 'length@Pause'"),
        ({"ranges": {"day@Pause": (1, 5), "day@m1": (2, 6)}}, "vary one input"),
    ],
)
def test_bad_input_is_refused_by_name(fields, cause):
    with pytest.raises(InputError, match=cause):
        Comparison([SIR, distancing("Pause", 30, 60, 0.05)], **fields)
