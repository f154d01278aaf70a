"""`outbreak` against SciPy, the final-size equation and conservation, in every place."""

import json

import numpy as np
import pytest
from support import outbreak_reference as reference
from support.integration import worst_error
from support.random_scenarios import random_scenario

from epilever import InputError, Scenario, get_model, load, to_link
from epilever.cli.main import main
from epilever.models.engine.solve import solve
from epilever.models.optimise.questions import questions
from epilever.models.places.store import locations

PATHOGENS = [preset.name for preset in get_model("outbreak").presets]
LEVERS = {
    "contact_school": 0.7,
    "contact_work": 0.8,
    "contact_community": 0.9,
    "contact_senior": 0.6,
    "precautions": 0.1,
    "isolation": 0.1,
    "tracing": 0.1,
    "triage": 0.4,
    "beds": 9000,
    "doses": 6,
    "vaccination_start": 40.3,
    "vaccination_length": 120.4,
    "boosters": 0.01,
    "priority_preschool": 0.01,
    "priority_senior": 0.9,
}


@pytest.mark.parametrize("triage", [-0.7, 0.4])
@pytest.mark.slow
def test_every_lever_and_series_matches_scipy(triage):
    assumptions = {"triage": triage, "seasonality": 0.2, "imports": 5, "start_hospital": 300}
    assumptions |= {
        "start_immune": 0.05,
        "start_vaccinated_senior": 0.2,
        "susceptibility_pupil": 0.6,
    }
    scenario = Scenario(
        "outbreak",
        place="Peru",
        days=220,
        set=LEVERS | assumptions,
        changes=[(90.5, {"beds": 2e4})],
    )
    series, expected = scenario.run().series, reference.solve(scenario)
    assert series.keys() - expected.keys() == {"limited_by_demand"}
    assert series["without_bed"].max() > 1000 and series["doses_unused"][-1] > 1000
    # The campaign runs from day 40.3 to day 160.7. A day that leaves doses unused ends flagged.
    campaign_days = np.arange(41, 160)
    unused = series["doses_unused"][campaign_days] - series["doses_unused"][campaign_days - 1]
    assert series["limited_by_demand"][campaign_days[unused > 1]].all()
    worst, error = worst_error(series, expected)
    assert error < 1e-4, worst


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_random_scenarios_match_scipy(seed):
    scenario = random_scenario("outbreak", seed, days=60)
    worst, error = worst_error(scenario.run().series, reference.solve(scenario))
    assert error < 1e-4, worst


@pytest.mark.slow
def test_gradients_match_differences_also_through_the_spectral_radius():
    scenario = Scenario("outbreak", "flu-1918", place="Peru", days=200, set=LEVERS)
    names = [*LEVERS, "r0", "home_adult_senior", "susceptibility_pupil", "population_adult"]
    for name, slope in scenario.local(vary=names).gradient.items():
        value = scenario[name]
        step = 1e-6 * value
        below, above = scenario.sweep({name: [value - step, value + step]}).outcomes["deaths:final"]
        assert slope == pytest.approx((above - below) / (2 * step), rel=1e-4, abs=1e-6 / step), name


def final_shares(scenario):
    """Returns the share of each group that is ever infected, from the final-size equation."""
    inputs = reference.prepare(dict(scenario.values, time=0))
    start = reference.unpack(reference.initial(inputs))
    # The first cases are part way through, so most have fewer days of spreading left.
    first_cases_days = (
        inputs.spreading_days * start.E.sum(axis=0)
        + inputs.asymptomatic_infectiousness * inputs.asymptomatic_days * start.A.sum(axis=0)
        + inputs.infectious_days * start.I.sum(axis=0)
    )
    infected = start.S
    for _ in range(300):
        exposure = inputs.mixing @ (first_cases_days + inputs.spreading_days * infected)
        infected = start.S * -np.expm1(-exposure)
    return infected / inputs.population


@pytest.mark.parametrize(
    ("pathogen", "every"),
    [("flu-1957", 20), *(pytest.param(name, 1, marks=pytest.mark.slow) for name in PATHOGENS)],
)
def test_every_place_keeps_its_people_and_reaches_the_final_size(pathogen, every):
    for location in locations()[::every]:
        scenario = Scenario("outbreak", pathogen, place=location.iso2, set={"doses": 3})
        series = scenario.run().series
        people = scenario.population
        assert all(np.nanmin(curve) >= -1e-9 * people for curve in series.values()), location
        assert series["rt"][0] == pytest.approx(scenario["r0"] * (1 - 100 / people), rel=1e-9)

        lasting = scenario.replace(set={"doses": 0, "immunity_days": 1e9}, days=1500)
        infections = [f"infections_{group}" for group in reference.GROUPS]
        uninfected = ["susceptible", "recovered", "deaths"]
        curves = solve(lasting.runs, infections + uninfected, [1500])
        final = {name: values.item() for name, values in curves.values.items()}
        shares = [
            final[f"infections_{group}"] / scenario[f"population_{group}"]
            for group in reference.GROUPS
        ]
        assert shares == pytest.approx(final_shares(lasting), abs=1e-4), location
        assert sum(final[name] for name in uninfected) == pytest.approx(people, rel=1e-9)


def test_a_start_that_does_not_fit_is_refused():
    with pytest.raises(InputError, match=r"more cases than people.*start_infected"):
        Scenario("outbreak", place="Monaco", set={"start_infected": 1e5})


def test_ready_made_thresholds_follow_the_beds_and_policies_leave_the_beds_alone():
    scenario = Scenario("outbreak", place="Kenya", set={"beds": 16_000, "r0": 2, "tracing": 0.5})
    *_, lockdown = scenario.ready_measures
    assert (lockdown.name, lockdown.above, lockdown.of_limit) == ("Lockdown", 0.5, True)
    assert scenario.with_policy("nothing").values == scenario.doing_nothing().values
    assert [scenario.doing_nothing()[name] for name in ("beds", "r0", "tracing")] == [16_000, 2, 0]
    assert scenario.guessed == [] and scenario.untouched.guessed == ["beds"]


@pytest.mark.slow
def test_a_move_costs_what_its_bar_says():
    scenario = Scenario("outbreak", "flu-1957", place="Kenya")
    schools_close, *_, lockdown = scenario.ready_measures
    scenario = scenario.replace(measures=[schools_close, lockdown])
    before = scenario.run().outcome("restriction_days:final")
    steps = scenario.steps().ranked
    assert min(step.cost for step in steps) < 0 < max(step.cost for step in steps)
    for step in steps:
        moved = scenario.replace(set={step.lever.name: scenario[step.lever.name] + step.move})
        after = moved.run(["restriction_days"]).outcome("restriction_days:final")
        assert step.cost == pytest.approx(after - before, abs=1e-4)


@pytest.mark.slow
def test_whom_to_vaccinate_first_beats_vaccinating_any_one_group():
    scenario = Scenario("outbreak", place="Kenya")
    question = questions(scenario)[0]
    supplied = scenario.replace(set=question.supposing)
    assert not questions(supplied)[0].supposing
    best = supplied.optimise(question.minimise, question.levers)
    assert best.scenario.run().outcome() == best.optimum <= best.baseline
    for name in question.levers:
        alone = supplied.replace(set=dict.fromkeys(question.levers, 0) | {name: 1})
        assert best.optimum <= alone.run().outcome() * (1 + 1e-6)


@pytest.mark.slow
def test_the_ready_made_campaign_vaccinates_on_its_own_days_and_avoids_deaths():
    plain = Scenario("outbreak", "flu-1957", place="Kenya")
    run = plain.with_measure("Vaccination campaign").run()
    doses = run.series["doses_given"]
    assert doses[30] == 0 and doses[40] == pytest.approx(10 * 0.005 * plain.population)
    assert run.outcome() < 0.8 * plain.run().outcome()

    # A start that the user has chosen stays, and the campaign waits for it.
    later = plain.replace(set={"vaccination_start": 120}).with_measure("Vaccination campaign")
    assert (later["vaccination_start"], later["day@m1"]) == (120, 120)


SCHOOL = {"preschool": 0, "pupil": 1800, "adult": 150, "older": 50, "senior": 0}
SCHOOL_PEOPLE = {f"population_{group}": people for group, people in SCHOOL.items()}


def test_guessed_beds_follow_typed_people_and_stay_a_guess():
    country = Scenario("outbreak")
    school = country.with_values(SCHOOL_PEOPLE)
    assert school["beds"] == pytest.approx(2) and school.guessed == ["beds"]
    assert load(to_link(school)) == school and not school.contradictions
    assert school.with_values({name: country[name] for name in SCHOOL_PEOPLE}) == country
    assert country.with_values(SCHOOL_PEOPLE | {"beds": 7})["beds"] == 7
    assert country.with_values({"beds": 7}).with_values(SCHOOL_PEOPLE)["beds"] == 7

    later = country.with_values({"population_adult": 1000}).replace(year=2060)
    assert later["beds"] == pytest.approx(later.population / 1000) and later.guessed == ["beds"]


def test_an_old_link_keeps_its_beds_and_says_whose_they_are():
    people = "&".join(f"{name}={count}" for name, count in SCHOOL_PEOPLE.items())
    school = load(f"/explore/outbreak?preset=covid-2020&place=GBR&{people}&format=2")
    assert school["beds"] == Scenario("outbreak")["beds"]
    (note,) = school.contradictions
    assert "all of United Kingdom" in note and note.endswith("would be 2.")


@pytest.mark.slow
def test_the_command_line_scales_guessed_beds_and_warns_of_a_lever_in_vain(capsys):
    flags = [f"--set={name}={count}" for name, count in SCHOOL_PEOPLE.items()]
    main(["run", "outbreak", *flags, "--set=uptake=0.5", "--outcome=beds:final", "--json"])
    printed = capsys.readouterr()
    assert json.loads(printed.out)["outcomes"]["beds:final"] == pytest.approx(2)
    assert "uptake has no effect while doses is 0" in printed.err
