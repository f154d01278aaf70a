"""Peaks as the pages show them, against the closed form of SIR and against SciPy."""

import base64
import re

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.integrate import quad, solve_ivp
from support.closed_forms import FAST_SIR, sir_peak, sir_peak_by_beta
from support.replies import reply, work

from epilever import Comparison, Scenario, parse_model, to_dict
from epilever.components.report.brief import report
from epilever.components.text.words import figure

FAST = Scenario(parse_model(FAST_SIR), days=61)  # too long to be drawn smoothly by habit
FAST_PEAK = sir_peak(90, 30, 10)


def number(text):
    return float(text.replace("−", "-").replace(",", "").lstrip("±+"))


def highest_drawn(chart, name):
    (trace,) = (trace for trace in chart["panels"][0]["data"] if trace["name"] == name)
    return np.nanmax(
        np.frombuffer(base64.b64decode(trace.get("smooth", trace["y"])["bdata"]), "<f4")
    )


def test_the_bar_the_tick_and_the_global_bar_of_sirs_peak(visit):
    visitor = visit("/explore/sir")
    for beta in (0.6, 0.63, 1.7):
        visitor.type("Infection rate", str(beta))
        visitor.wait()
        expect(visitor.page.locator("#tile-0")).to_have_text(figure(sir_peak(beta, 0.04)))
        _, bar, tick = visitor.table("local")["Infection rate"]
        effect = sir_peak(beta - 0.05, 0.04) - sir_peak(beta, 0.04)
        assert number(bar) == pytest.approx(effect, rel=1e-3)
        assert number(tick) == pytest.approx(-0.05 * sir_peak_by_beta(beta, 0.04), rel=1e-3)

    def mean_square(beta):
        return quad(lambda recovery: sir_peak_by_beta(beta, recovery) ** 2, 0.03, 0.05)[0] / 0.02

    typical = 0.05 * np.sqrt(quad(mean_square, 0.45, 0.75)[0] / 0.3)
    assert number(visitor.table("global")["Infection rate"][2]) == pytest.approx(typical, rel=1e-3)


def test_a_textbook_model_without_sliders_gives_scipys_answer_in_the_editor(visit):
    visitor = visit("/editor/sir")
    visitor.box("Model text").click()
    visitor.page.keyboard.press("Control+a")
    visitor.page.keyboard.insert_text(
        """#: horizon 160
        deriv(S) <- -0.3 * S * I / N; deriv(I) <- 0.3 * S * I / N - I / 10; deriv(R) <- I / 10
        N <- 1000; initial(S) <- 999; initial(I) <- 1; initial(R) <- 0"""
    )

    def rates(_, y):
        infections = 0.3 * y[0] * y[1] / 1000
        return [-infections, infections - y[1] / 10, y[1] / 10]

    true = solve_ivp(rates, (0, 160), [999, 1, 0], dense_output=True, rtol=1e-10, atol=1e-10).sol
    peak, final = true(np.linspace(0, 160, 16001))[1].max(), true(160)[2]
    subtitle = f"Peak I: {figure(peak)} · R at the end: {figure(final)}"
    expect(visitor.page.locator("#question")).to_contain_text(subtitle)
    visitor.wait()
    np.testing.assert_allclose(visitor.line("I"), true(np.arange(161))[1], atol=0.6)


@pytest.mark.slow
def test_every_chart_of_a_wave_between_two_days_reaches_its_peak():
    explored = reply("explore", FAST, {"ranges": "b:85:95"})
    assert explored["texts"]["tile-0"] == figure(FAST.run().outcome("I:peak"))
    compared = reply("compare", FAST, members=[to_dict(FAST.replace(name="Fast"))])
    swept = work("sensitivity", FAST, {"tab": "sweep", "sweep": "b:60,90"})
    for chart, name in (
        (explored["figures"]["chart-0"], "I"),
        (reply("editor", FAST, text=FAST_SIR)["figures"]["chart-0"], "I"),
        (compared["figures"]["chosen"], "Fast"),
        (swept["figures"]["fan"], "90"),
    ):
        assert highest_drawn(chart, name) == pytest.approx(FAST_PEAK, rel=0.03)
    band = highest_drawn(explored["figures"]["chart-0"], "I, 90% band, high")
    assert band == pytest.approx(sir_peak(94.5, 30, 10), rel=0.05)
    brief = report(Comparison([FAST], ranges={"b": (85, 95)}), "http://127.0.0.1/")
    assert re.search(r">[34]00\s?k<", brief)  # its axis goes that high


def test_a_peak_that_no_chart_can_show_is_pointed_out():
    assert reply("explore", FAST.replace(days=20))["texts"]["own-cautions"] == ""
    caution = reply("explore", FAST.replace(days=3000))["texts"]["own-cautions"]
    assert re.search(r"reaches 30[01],?000, but too briefly", caution)


def test_a_peak_between_whole_units_is_given_its_own_time():
    text = "#: unit years\nA -> B : 9 * A; B -> : 9 * B; initial(A) <- 1000"
    texts = reply("explore", Scenario(parse_model(text), days=10))["texts"]
    assert (texts["tile-0"], texts["tile-0-when"]) == (figure(1000 / np.e), "on year 0.11")
    assert texts["tile-1"] == "about 0" and "no sliders" in texts["best-move"]


def test_the_average_effect_counts_a_wave_between_two_days():
    """R' = g I, so the area under I is R / g."""
    before = FAST.replace(days=10)
    best = before.optimise("I:peak", {"b": (60, 90)}, starts=1)
    areas = [scenario.run().outcome("R:final") / 30 for scenario in (before, best.scenario)]
    assert best.ate == pytest.approx((areas[0] - areas[1]) / 10, rel=1e-6)
