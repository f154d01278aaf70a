"""A comparison's numbers, and the sentences and tables that are made from them."""

from datetime import date

import pytest

from epilever import Comparison, Scenario
from epilever.components.comparison import cautions, charts, tables
from epilever.components.comparison.solved import SolvedComparison, usual_series
from epilever.components.text.markup import markup

SIR = Scenario("sir", name="Usual")
FAST = SIR.replace(set={"beta": 2 * SIR["beta"]}, name="Fast")
SLOW = SIR.replace(set={"beta": SIR["beta"] / 2}, name="Slow")


def solve(*scenarios, reference=0):
    comparison = Comparison(scenarios, reference)
    return SolvedComparison(comparison, usual_series(SIR.model), lambda _, compute: compute())


def test_a_levers_effect_is_that_of_a_run_with_it_moved():
    levers = solve(SIR, FAST).lever_moves()
    assert {lever.in_reference.lever for lever in levers} == {lever.name for lever in SIR.levers}
    for lever in levers:
        for scenario, move in zip((SIR, FAST), lever.by_scenario, strict=True):
            moved = scenario.replace(set={move.lever: scenario[move.lever] + move.move})
            effect = moved.run().outcome() - scenario.run().outcome()
            assert move.effect == pytest.approx(effect, rel=1e-3)


def test_the_time_axis_is_the_longest_and_has_only_shared_dates():
    dated = SIR.replace(start_date=date(2020, 3, 1), days=50)
    longer = dated.replace(days=80, name="Longer")
    assert solve(dated, longer).clock.start_date == date(2020, 3, 1)
    solved = solve(dated, longer.replace(start_date=date(2021, 3, 1)))
    assert (solved.clock.days, solved.clock.start_date) == (80, None)
    assert "start dates differ" in cautions.differences(solved)
    lines = charts.scenario_lines(solved, solved.series[0])
    assert [(line.name, len(line.values)) for line in lines] == [("Usual", 51), ("Longer", 81)]


def test_inputs_that_differ_only_in_late_digits_show_those():
    solved = solve(SIR.replace(set={"beta": 0.3}), SIR.replace(set={"beta": 0.3000001}))
    cells = '<td class="same">0.3</td><td class="other">0.3000001</td>'
    assert cells in markup(tables.input_table(solved))
