"""Scores forecasts and alarms on real outbreaks, and rewrites those tables in docs/calibration.md.

    python3 scripts/run.py scores FOLDER [--write]

docs/calibration.md names the files that FOLDER must hold, and says what the figures mean.
"""

import argparse
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from epilever import InputError, Observations, Scenario, read
from epilever.models.analysis.uncertainty import PERCENTILES
from epilever.models.calibrate.checking import flat_projection, interval_score
from epilever.models.calibrate.reports import daily_faults

MANUAL = Path(__file__).parents[1] / "docs" / "calibration.md"
WEEKS_AHEAD = 3
ITALY = "dpc-covid19-ita-andamento-nazionale.csv"
BRITAIN = "uk_dashboard_data_2021-Jan-31.csv"
#: The alarms are tried only on days whose week has at least this many cases.
FEWEST_IN_WEEK = 20
#: How complete the last three days are made, to see whether that is found.
LATE_SHARES = np.array([0.8, 0.5, 0.15])


class Source(NamedTuple):
    """One column of one file."""

    file: str
    column: str
    is_total: bool = False
    #: Further keywords of `read`.
    options: dict | None = None

    def read(self, folder: Path) -> Observations:
        path = next(folder.rglob(self.file), folder / self.file)
        observations = read(path, self.column, **self.options or {})
        return observations.daily() if self.is_total else observations


class Study(NamedTuple):
    """Forecasts of one series, from several dates."""

    title: str
    preset: str
    place: str
    series: str
    source: Source
    origins: list[date]


def every(days: int, first: str, count: int) -> list[date]:
    return [date.fromisoformat(first) + timedelta(days * k) for k in range(count)]


INFLUENZA_ORIGINS = [
    origin
    for first in ("2013-12-01", "2014-12-14", "2015-12-20", "2016-12-25")
    for origin in every(28, first, 4)
]
STUDIES = [
    Study(
        "Italy, COVID-19 patients", "covid-2020", "Italy", "hospital",
        Source(ITALY, "totale_ospedalizzati"), every(28, "2020-10-04", 12),
    ),
    Study(
        "Italy, deaths", "covid-2020", "Italy", "new_deaths",
        Source(ITALY, "deceduti", is_total=True), every(28, "2020-10-04", 12),
    ),
    Study(
        "Germany, intensive care", "covid-delta", "Germany", "icu",
        Source("germany_icu_daily.csv", "covid_icu"), every(14, "2021-11-28", 9),
    ),
    Study(
        "Germany, deaths", "covid-2020", "Germany", "new_deaths",
        Source("germany_jhu.csv", "deaths", is_total=True), every(28, "2020-10-04", 10),
    ),
    Study(
        "Britain, deaths", "covid-2020", "United Kingdom", "new_deaths",
        Source(BRITAIN, "cumDeaths28DaysByDeathDate", is_total=True), every(28, "2020-06-14", 7),
    ),
    Study(
        "Italy, influenza-like illness", "flu-2009", "Italy", "new_cases",
        Source("italy_ili_weekly.csv", "value"), INFLUENZA_ORIGINS,
    ),
    Study(
        "US, COVID-19 admissions as then known", "covid-omicron", "USA", "new_admissions",
        Source("us_covid_admissions_versions.csv", "admissions"),
        [*every(35, "2025-01-04", 8), *every(35, "2025-11-15", 8)],
    ),
]  # fmt: skip


def country_of_jhu(series: str, country: str) -> Source:
    options = {"where": {"Country/Region": country}, "total": True, "totals": "keep"}
    return Source(f"jhu_time_series_covid19_{series}_global.csv", "value", True, options)


DAILY_COUNTS = {
    "Italy, cases": [Source(ITALY, "nuovi_positivi")],
    "Italy, deaths": [Source(ITALY, "deceduti", is_total=True)],
    "Germany, cases": [Source("germany_jhu.csv", "confirmed", is_total=True)],
    "Germany, deaths": [Source("germany_jhu.csv", "deaths", is_total=True)],
    "Britain, deaths": [Source(BRITAIN, "cumDeaths28DaysByDeathDate", is_total=True)],
    "Ten countries in early 2020, cases and deaths": [
        country_of_jhu(series, country)
        for series in ("confirmed", "deaths")
        for country in (
            "Brazil", "Canada", "France", "India", "Iran", "Japan", "Russia", "Spain", "Sweden",
            "US",
        )
    ],
}  # fmt: skip


class Trial(NamedTuple):
    """The means over one forecast's weeks."""

    score: float
    flat_score: float
    coverage: float


def try_origin(study: Study, observations: Observations, origin: date) -> Trial:
    scenario = Scenario("outbreak", study.preset, place=study.place)
    result = scenario.calibrate({study.series: observations}, until=origin, ahead=WEEKS_AHEAD)
    forecast = result.forecast[study.series]
    truth = forecast.observed
    quantiles = np.transpose([forecast[percent] for percent in PERCENTILES])
    flat = flat_projection(result.reported[study.series], WEEKS_AHEAD)
    is_in_band = (forecast[5] <= truth) & (truth <= forecast[95])
    return Trial(
        interval_score(quantiles, truth).mean(),
        interval_score(flat, truth).mean(),
        is_in_band.mean(),
    )


def score_row(title: str, trials: list[Trial]) -> str:
    mean = Trial(*np.mean(trials, axis=0))
    return f"| {title} | {len(trials)} | {mean.score / mean.flat_score:.2f} | {mean.coverage:.0%} |"


def score_table(folder: Path) -> list[str]:
    rows = ["| Study | Dates | Score | Weeks inside the 90% band |", "|---|---|---|---|"]
    all_trials = []
    with ThreadPoolExecutor(2) as pool:
        for study in STUDIES:
            trials = list(
                pool.map(partial(try_origin, study, study.source.read(folder)), study.origins)
            )
            rows.append(score_row(study.title, trials))
            all_trials += trials
    return [*rows, score_row("All", all_trials)]


def alarms_on(counts: np.ndarray) -> list[bool]:
    """Returns whether each rule fires on counts that end today, as they are and with its fault."""
    late = counts.copy()
    late[-len(LATE_SHARES) :] *= LATE_SHARES
    piled_up = counts.copy()
    piled_up[-3] += counts[-10:-3].sum()
    found_days = [backlog.day for backlog in daily_faults.backlogs(piled_up)]
    return [
        bool(daily_faults.late_days(counts)),
        bool(daily_faults.late_days(np.round(late))),
        bool(daily_faults.backlogs(counts)),
        len(counts) - 3 in found_days,
    ]


def alarm_row(title: str, alarms: list[list[bool]]) -> str:
    shares = " | ".join(f"{share:.1%}" for share in np.mean(alarms, axis=0))
    return f"| {title} | {len(alarms):,} | {shares} |"


def alarm_table(folder: Path) -> list[str]:
    rows = [
        "| Series | Days | Late days: alarms | Found | Backlog: alarms | Found |",
        "|---|---|---|---|---|---|",
    ]
    all_alarms = []
    for title, sources in DAILY_COUNTS.items():
        alarms = []
        for source in sources:
            counts = source.read(folder).value
            for stop in range(daily_faults.FEWEST_DAYS, len(counts) + 1):
                if counts[stop - 7 : stop].sum() >= FEWEST_IN_WEEK:
                    alarms.append(alarms_on(counts[:stop]))
        rows.append(alarm_row(title, alarms))
        all_alarms += alarms
    return [*rows, alarm_row("All", all_alarms)]


def with_table(manual: str, rows: list[str]) -> str:
    """Returns the manual with `rows` in place of the table that has the same header."""
    old_table = re.compile(rf"^{re.escape(rows[0])}\n(\|.*\n)*", re.MULTILINE)
    if not old_table.search(manual):
        raise SystemExit(f"{MANUAL.name} has no table under {rows[0]}")
    return old_table.sub(lambda _: "\n".join(rows) + "\n", manual)


def main() -> None:
    parser = argparse.ArgumentParser(prog="run.py scores")
    parser.add_argument("folder", type=Path, help="holds the data, perhaps in folders of its own")
    parser.add_argument("--write", action="store_true", help=f"also rewrite {MANUAL.name}")
    args = parser.parse_args()
    for make_table in (alarm_table, score_table):
        try:
            rows = make_table(args.folder)
        except InputError as error:
            raise SystemExit(str(error)) from None
        print(*rows, "", sep="\n", flush=True)
        if args.write:
            MANUAL.write_text(with_table(MANUAL.read_text("utf-8"), rows), "utf-8")


if __name__ == "__main__":
    main()
