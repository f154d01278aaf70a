"""Times Decide's answer for five options, and their value of information."""

import statistics
import sys
from pathlib import Path

from measuring import report, timed

from epilever import Comparison, Scenario, to_dict
from epilever.models.formats.links import ranges_text
from epilever.web.factory import create_app

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.serving import callback_body

PRICES = {"doses_given:final": 6, "admissions:final": 300, "restriction_days:final": 2e7}
RANGES = {"r0": (1.4, 2.2), "immunity_days": (200, 1500)}


def five_options(beds, days):
    """Returns options for influenza in Kenya. Another number of beds makes them all uncached."""
    nothing = Scenario("outbreak", "flu-1957", place="Kenya", set={"beds": beds}, days=days)
    schools = nothing.with_measure("Schools close")
    vaccine = {"doses": 3, "vaccination_start": 120}
    some_vaccine = nothing.replace(set=vaccine | {"doses": 0.3})
    return [
        nothing,
        schools,
        some_vaccine,
        nothing.replace(set=vaccine),
        schools.replace(set=vaccine),
    ]


def time_answers(client, days, label, decision, ranges=""):
    """Reports the page's whole reply, beside five plain runs of the longer length in turn."""
    answers, plain_runs = [], []
    for step in range(21):
        options = five_options(20000 + step + len(label) / 100, days)
        members = [to_dict(option) for option in options]
        view = {"ranges": ranges}
        state = {"scenario": members[0], "view": view, "members": members, "decision": decision}
        body = callback_body(state, page="compare")
        took, reply = timed(lambda body=body: client.post("/_dash-update-component", json=body))
        assert b'"timeline"' in reply.data
        answers.append(1e3 * took)
        longer = [option.replace(days=2 * days) for option in options]
        took, _ = timed(lambda longer=longer: [option.run() for option in longer])
        plain_runs.append(1e3 * took)
    answer, plain = statistics.median(answers[1:]), statistics.median(plain_runs[1:])
    beside = f"{answer / plain:.2g} x five whole longer runs"
    report(f"Five uncached options, {days} days, {label}", answer, "ms", at_most=150, beside=beside)


def time_information():
    decision = Comparison(five_options(20000, 730), ranges=RANGES, prices=PRICES, worth=30000)
    decision.information(draws=64)  # compiles the kernels
    shares = []
    took, _ = timed(lambda: decision.information(draws=1024, progress=shares.append))
    beside = f"{len(set(shares))} reports of progress"
    report("Value of information, 1,024 draws of 730 days", took, "s", at_most=5, beside=beside)


def main():
    client = create_app().server.test_client()
    for days in (365, 730):
        time_answers(client, days, "unpriced", {})
        time_answers(client, days, "priced", {"prices": PRICES, "worth": 30000})
    time_answers(client, 365, "with ranges", {}, ranges_text(RANGES))
    time_information()


if __name__ == "__main__":
    main()
