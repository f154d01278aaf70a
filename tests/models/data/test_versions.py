"""Files that hold each figure as it stood on several days."""

import random
from datetime import date, timedelta

import numpy as np
import pytest

from epilever import InputError, read
from epilever.components.charts.observed_versions import versions_to_browser, with_browser_versions

FIRST = date(2025, 1, 5)
REGIONS = ("North", "South")


def history(seed, days=12):
    """Returns each figure, by (version, day, region). Figures fill up over four days."""
    rng = random.Random(seed)
    figures = {}
    for day in range(days):
        for region in REGIONS:
            count = 0
            for version in range(day, days):
                count += rng.randint(1, 60) // (1 + version - day) ** 2 * (version - day < 4)
                figures[version, day, region] = count
    return figures


def as_csv(header, rows, seed=0):
    lines = [
        f"{FIRST + timedelta(version)},{FIRST + timedelta(day)},{region},{count}"
        for (version, day, region), count in rows.items()
    ]
    random.Random(seed).shuffle(lines)
    return "\n".join([header, *lines]).encode()


def changes(figures):
    return {
        (version, day, region): count - figures.get((version - 1, day, region), 0)
        for (version, day, region), count in figures.items()
    }


def true_versions(figures, regions=REGIONS, days=12):
    return [
        [sum(figures.get((version, day, one), np.nan) for one in regions) for day in range(days)]
        for version in range(days)
    ]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("layout", ["whole", "changed", "reported", "added"])
def test_every_layout_gives_the_same_versions(layout, seed):
    figures = history(seed)
    added = changes(figures)
    changed = {key: count for key, count in figures.items() if added[key]}
    header, rows = {
        "whole": ("as_of,date,region,cases", figures),
        "changed": ("issue,time_value,region,cases", changed),
        "reported": ("report_date,reference_date,region,cases", figures),
        "added": ("report_date,reference_date,region,cases", added),
    }[layout]
    series = read(as_csv(header, rows, seed), "cases", total=True)
    truth = true_versions(figures)
    assert series.start == FIRST and series.value.tolist() == truth[-1]
    np.testing.assert_array_equal(series.versions.value, truth)
    assert series.versions.as_of[-1] == FIRST + timedelta(11)


def test_regions_are_still_kept_apart_unless_they_are_added():
    figures = history(0)
    file = as_csv("as_of,date,region,cases", figures)
    with pytest.raises(InputError, match="differ in: region"):
        read(file)
    north = read(file, where={"region": "North"})
    np.testing.assert_array_equal(north.versions.value, true_versions(figures, ["North"]))
    assert read(file, where={"as_of": "2025-01-06"}, total=True).versions is None


def test_regions_may_be_bare_numbers():
    figures = history(0)
    file = as_csv("as_of,date,state,cases", figures).replace(b"North", b"1").replace(b"South", b"2")
    series = read(file, "cases", total=True)
    np.testing.assert_array_equal(series.versions.value, true_versions(figures))


def test_a_line_list_has_a_version_for_each_day_of_report():
    figures = history(1)
    rows = [
        f"{FIRST + timedelta(version)},{FIRST + timedelta(day)}"
        for (version, day, _), count in changes(figures).items()
        for _ in range(count)
    ]
    series = read("\n".join(["date_report,date_onset", *rows]).encode(), count=True)
    np.testing.assert_array_equal(series.versions.value, true_versions(figures))


def test_each_regions_own_day_of_update_is_no_version():
    file = b"date,region,updated,cases\n2025-01-01,N,2025-01-05,4\n2025-01-01,S,2025-01-06,5\n"
    assert read(file + b"2025-01-02,S,2025-01-06,1", total=True).value.tolist() == [9, 1]


def test_the_latest_wins_on_one_day_with_another_status_and_when_it_is_lower():
    file = (
        b"date,status,as_of,lag,cases\n2025-01-01,final,2025-01-05 16:00,5,7\n"
        b"2025-01-01,provisional,2025-01-05 09:00,4,9\n2025-01-02,final,2025-01-05 16:00,4,1"
    )
    assert read(file, "cases").value.tolist() == [7, 1]


@pytest.mark.parametrize(
    "rows",
    [
        "old,2025-01-01,N,4\nnew,2025-01-01,N,5",
        "2025-01-02,2025-01-01,N,4\n2025-01-03,2025-01-01,N,5\n2025-01-04,2025-01-01,North,6",
    ],
    ids=["without dates", "with a renamed region"],
)
def test_versions_that_cannot_be_put_in_order_are_never_added_up(rows):
    with pytest.raises(InputError, match="Choose one day of 'version' with --where"):
        read(f"version,date,region,cases\n{rows}\n2025-01-03,2025-01-02,N,1".encode(), total=True)


@pytest.mark.parametrize("treatment", ["daily", "since_last", "mean7", "times"])
def test_a_treatment_does_to_each_version_what_it_would_do_to_it_alone(treatment):
    file = as_csv("as_of,date,region,cases", history(2))
    options = {treatment: 3}
    treated = read(file, total=True).treated(options)
    alone = read(file, total=True, where={"as_of": "2025-01-14"}).treated(options)
    version = treated.versions.value[9]
    assert version[np.isfinite(version)] == pytest.approx(alone.value)


def test_versions_come_back_from_the_browser_whole_or_are_refused():
    series = read(as_csv("as_of,date,region,cases", history(3)), total=True)
    sent = versions_to_browser(series)
    assert sum(len(version["value"]) for version in sent) <= 12 * 3
    np.testing.assert_array_equal(
        with_browser_versions(series, sent).versions.value, series.versions.value
    )
    too_long = [sent[0] | {"value": [1] * 13}]
    for malformed in (sent[::-1], too_long, [sent[0] | {"first": "x"}], [None], {}, []):
        with pytest.raises(InputError, match="malformed"):
            with_browser_versions(series, malformed)
