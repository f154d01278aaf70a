"""The brief's figures: they subtract, they are the command line's, and users' text stays text."""

import json
import re
from decimal import Decimal
from html import unescape

import numpy as np
import pytest

from epilever import Comparison, Scenario, save
from epilever.cli.main import main
from epilever.components.decision.advice import Advice
from epilever.components.decision.phrases import RoundedColumn
from epilever.components.report.brief import report
from epilever.components.report.decision import BriefNotes

SIZES = {"million": 10**6, "billion": 10**9, "trillion": 10**12}


def read_figure(text):
    if text == "the same":
        return 0
    digits, _, word = text.replace("−", "-").replace(",", "").partition(" ")
    return Decimal(digits) * SIZES.get(word, 1)


@pytest.mark.parametrize("seed", range(40))
def test_a_columns_figures_subtract_exactly_and_keep_their_order(seed):
    rng = np.random.default_rng(seed)
    values = 10 ** rng.uniform(-3, 12) * (1 + 10 ** rng.uniform(-3, 1) * rng.random(4))
    column = RoundedColumn(values, whole=bool(seed % 2))
    figures = [read_figure(column.figure(k)) for k in range(4)]
    for k in range(4):
        assert figures[k] - figures[0] == read_figure(column.change(k, 0))
        assert abs(float(figures[k]) - values[k]) <= max(
            0.005 * np.ptp(values), seed % 2 * min(0.5, 0.005 * values.max())
        )
    assert sorted(figures) == [figures[k] for k in np.argsort(values)]


@pytest.mark.parametrize("values", [(54.04, 55.31), (812.46, 813.73), (812.6, 825.4)])
def test_rounding_to_whole_people_does_not_distort_a_small_gap(values):
    gap = RoundedColumn(values, whole=True).gap(1, 0)
    assert gap == pytest.approx(values[1] - values[0], rel=0.01)


@pytest.mark.slow
def test_a_priced_brief_has_the_numbers_of_the_command_line(tmp_path, capsys):
    nothing = Scenario("outbreak", "flu-1957", place="Kenya", set={"beds": 20000}, name="Nothing")
    options = [
        nothing,
        nothing.with_measure("Schools close").replace(name="Schools"),
        nothing.replace(set={"doses": 0.3, "vaccination_start": 120}, name="Vaccine"),
    ]
    prices = {"doses_given:final": 6, "admissions:final": 300, "restriction_days:final": 2e7}
    ranges = {"immunity_days": (200, 1500), "contact_school@Schools close": (0, 0.3)}
    decision = Comparison(options, ranges=ranges, until=730, prices=prices, worth=30000)
    save(decision, tmp_path / "kenya.json")
    assert main(["compare", str(tmp_path / "kenya.json"), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert main(["report", str(tmp_path / "kenya.json")]) == 0
    brief = unescape(capsys.readouterr().out)

    table = re.search(r'class="outcomes choices".*?<tbody>(.*?)</tbody>', brief)[1]
    for k, row in enumerate(table.split("</tr>")[:-1]):
        cells = [
            re.findall(">([^<>]+)<", f">{cell}<")[0]
            for cell in re.findall("<td.*?>(.*?)</td>", row)
        ]
        at_date, longer, beds, cost, ratio = cells
        assert float(read_figure(at_date)) == pytest.approx(printed["verdict"]["value"][k], abs=5)
        assert float(read_figure(longer)) == pytest.approx(printed["longer"]["value"][k], abs=50)
        assert beds == f"day {printed['verdict']['day_over_limit'][k]}"
        assert float(read_figure(cost)) == pytest.approx(printed["value"]["cost"][k], rel=0.005)
        if expected := printed["value"]["ratio"][k]:
            assert float(read_figure(ratio)) == float(f"{expected:.2g}")
    assert f"the best buy by day 730 is “{printed['value']['best']}”" in brief
    saving = re.search(r"Knowing it would save about (.*?) on average", brief)[1]
    assert float(read_figure(saving)) == float(
        f"{printed['information']['inputs']['immunity_days']:.2g}"
    )
    assert "200 to 1,500 days. Schools close: Contact at school: 0 to 30%." in brief


def test_a_title_a_currency_and_names_stay_text():
    marked = "<img src=x>{0}"
    sir = Scenario("sir", name=marked)
    options = [sir, sir.replace(set={"beta": 0.2}, name=f"{marked} 2")]
    prices = {"infectious:auc": 1}
    decision = Comparison(options, title=marked, currency=marked, prices=prices, worth=2).dated()
    brief = report(decision, "http://127.0.0.1/")
    assert "<img" not in brief
    assert f"<title>{marked}</title>" in unescape(brief) and f"At 2 {marked} for" in unescape(brief)


@pytest.mark.slow
def test_an_option_that_looks_free_or_never_ends_and_a_stray_range_are_pointed_out():
    nothing = Scenario("outbreak", place="Peru", set={"beds": 30000}, name="Nothing")
    options = [
        nothing,
        nothing.with_policy("trace").replace(name="Trace"),
        nothing.replace(set={"contact_work": 0.5}, name="Home working"),
    ]
    prices = {"restriction_days:final": 1e8, "school_days_lost:final": 1e6}
    decision = Comparison(options, ranges={"r0": (1.1, 1.3)}, prices=prices, worth=10, until=100)
    brief = unescape(report(decision, "http://127.0.0.1/", notes=BriefNotes(Advice("", ""))))
    assert "is “Trace”. But nothing that “Trace” takes has a price." in brief
    assert "so it pays both" in brief and "From day 0, with no end" in brief
    assert "leaves out the value that is assumed" in brief
    longer_cost = 1e8 * options[2].replace(days=730).run().outcome("restriction_days:final")
    (shown,) = re.findall(r'class="figure">[^<]*<small class="aside">([\d.]+ billion)', brief)
    assert float(read_figure(shown)) == pytest.approx(longer_cost, rel=0.005)
