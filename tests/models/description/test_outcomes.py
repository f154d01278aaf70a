import numpy as np
import pytest

from epilever import InputError, Scenario


def test_the_kinds_that_read_whole_days():
    run = Scenario(set={"icu_beds": 14000}).run()
    severe, new = run.series["severe"], run.series["new_infections"]
    assert np.isnan(new[0])
    expected = {
        "severe:final": severe[90],
        "severe:day=30": severe[30],
        "severe:daily_peak": severe.max(),
        "severe:peak_day": severe.argmax(),
        "severe:days_over": (severe > 14000).sum(),
        "new_infections:daily_peak": new[1:].max(),
        "new_infections:auc": new[1:].sum(),
        "new_infections:auc_squared": (new[1:] ** 2).sum(),
    }
    assert {text: run.outcome(text) for text in expected} == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("deaths", "Did you mean 'deaths:final'"),
        ("costs", "Did you mean 'cost'"),
        ("deths:final", "Did you mean 'deaths'"),
        ("deaths:peek", "Did you mean 'peak'"),
        ("deaths:day=91", "from 0 to 90"),
        ("deaths:day=N", "whole number"),
        ("new_infections:day=0", "undefined"),
        ("severe:peak_day", "no derivative"),
    ],
)
def test_a_bad_outcome_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        Scenario().local(text)
