import csv
import io
import itertools
import json
import shlex
import socket
from datetime import date, timedelta

import pytest

from epilever import Scenario, from_dict, model_names, save, to_link
from epilever.cli.main import main


@pytest.fixture
def epilever(capsys):
    def run(command):
        assert main(shlex.split(command)) == 0
        out = capsys.readouterr().out
        return json.loads(out) if "--json" in command else list(csv.DictReader(io.StringIO(out)))

    return run


def test_run_writes_one_row_a_day_at_full_precision(epilever):
    rows = epilever("run age-policy/omicron --days 3 --set tracing_adult=0.6")
    expected = Scenario("age-policy", "omicron", days=3, set={"tracing_adult": 0.6}).run()
    assert [row["date"] for row in rows] == ["2021-12-30", "2021-12-31", "2022-01-01", "2022-01-02"]
    assert [float(row["deaths"]) for row in rows] == expected.series["deaths"].tolist()
    assert rows[0]["new_infections"] == ""


def test_run_takes_a_file_or_a_link(epilever, tmp_path):
    scenario = Scenario(days=20, changes=[(5, {"contact_adult": 0.5})])
    save(scenario, tmp_path / "plan.json")
    for source in (tmp_path / "plan.json", to_link(scenario)):
        result = epilever(f"run '{source}' --set day@1=6 --outcome cost --json")
        moved = scenario.replace(set={"day@1": 6})
        assert from_dict(result["scenario"]) == moved
        assert result["outcomes"] == {"cost": moved.run().outcome("cost")}
        assert result["series"]["new_infections"][0] is None


def test_local_and_global_report_the_api(epilever):
    local = Scenario().local("cost")
    result = epilever("local age-policy --outcome cost --json")
    assert (result["value"], result["gradient"]) == (local.value, local.gradient)

    (row,) = epilever(
        "global age-policy --method dgsm --vary booster_adult=0:1 --samples 16 --seed 4"
    )
    dgsm = Scenario().global_sensitivity(vary={"booster_adult": (0, 1)}, samples=16, seed=4)
    assert float(row["dgsm"]) == dgsm.indices["booster_adult"].dgsm


def test_sweep_takes_lists_and_ranges(epilever):
    rows = epilever("sweep sir --vary beta=0.2,1 --vary recovery=0.01:1:3:log --outcome rt:day=0")
    table = [[float(cell) for cell in row.values()] for row in rows]
    grid = [(beta, recovery) for beta in (0.2, 1) for recovery in (0.01, 0.1, 1)]
    assert table == [pytest.approx([b, r, 0.9998 * b / r]) for b, r in grid]


def test_an_undefined_headline_is_null(epilever):
    assert epilever("run sir --set recovery=0 --json")["outcomes"]["rt:day=0"] is None


def test_models_lists_the_names_that_other_commands_take(epilever):
    assert [row["name"] for row in epilever("models")] == list(model_names())
    described = epilever("models age-policy --json")
    assert list(described["presets"]) == ["delta", "omicron"]
    assert {p["name"]: p["default"] for p in described["parameters"]} == Scenario().values
    assert [series["name"] for series in described["series"]] == list(Scenario().run().series)


@pytest.mark.parametrize(
    ("command", "refusal"),
    [
        ("run age-policy --set tracing_adult=nan", "tracing_adult must be a number from 0 to 1"),
        ("run age-policy --set tracing_adult=0,5", "decimals with a point"),
        ("run age-policy --set tracing_adult", "NAME=VALUE"),
        ("run age-policy --set tracing_adlt=0.5", "'tracing_adult'"),
        ("run age-policy --days 3651", "from 1 to 3,650"),
        ("run age-policy --days soon", "days must be a number"),
        ("run age-polcy/delta", "'age-policy'"),
        ("run age-policy/alpha", "delta, omicron"),
        ("run missing.json", "No such file"),
        ("run", "required: scenario"),
        ("local age-policy --vary pooled_icu", "is a switch"),
        ("global age-policy --vary tracing_adult=0.5", "NAME=LOW:HIGH"),
        ("sweep sir", "at least one input"),
        ("sweep sir --vary beta=0:1:5:log", "above 0"),
        ("sweep sir --vary beta=0:1", "LO:HI:COUNT"),
        ("serve --port 70000", "--port must"),
    ],
)
def test_bad_input_gives_status_2_and_one_line(capsys, command, refusal):
    assert main(shlex.split(command)) == 2
    out, err = capsys.readouterr()
    assert not out
    assert refusal in err
    assert err.count("\n") == 1


def test_serve_says_when_its_port_is_taken(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", "--port", str(taken.getsockname()[1])]) == 2
    assert "already in use" in capsys.readouterr().err


def test_local_has_three_scales_over_time_and_their_root_mean_square(epilever):
    decay = "local sir --set beta=0 --set recovery=0.1 --days 2 --vary recovery --scale full"
    (row,) = epilever(f"{decay} --outcome infectious:final")
    assert float(row["elasticity"]) == pytest.approx(-0.2)
    curves = epilever(f"{decay} --over-time --json")["curves"]
    assert curves["infectious"]["recovery"] == pytest.approx([0, -0.1, -0.2])
    assert curves["recovered"]["recovery"][0] is None
    (row,) = epilever(f"{decay} --rms --series infectious")
    assert float(row["recovery"]) == pytest.approx((0.05 / 3) ** 0.5)


def test_sweep_writes_curves_and_elasticities(epilever):
    decay = "sweep sir --set beta=0 --days 2 --vary start_infectious=10,20"
    rows = epilever(f"{decay} --curve infectious")
    assert [(row["day"], row["infectious"]) for row in rows[::3]] == [("0", "10.0"), ("0", "20.0")]
    rows = epilever(f"{decay} --outcome infectious:final --elasticity")
    assert float(rows[1]["elasticity(infectious:final, start_infectious)"]) == pytest.approx(1)


def test_global_writes_intervals_pairs_grids_and_days(epilever):
    wanted = Scenario("sir").global_sensitivity(method="sobol", second_order=True)
    beta, _, pair = epilever("global sir --method sobol --second-order")
    assert float(beta["total_high"]) == wanted.indices["beta"].total_interval[1]
    assert float(pair["second"]) == wanted.pairs["beta", "recovery"].second
    assert epilever("global sir --nodes 5 --json")["samples"] == 25
    assert epilever("global sir --over-time infectious --every 60 --json")["day"] == [60, 120, 180]


def test_bands_writes_percentiles(epilever):
    rows = epilever("bands sir --vary beta=0.4:0.8 --series infectious")
    wanted = Scenario("sir").bands({"beta": (0.4, 0.8)}).series["infectious"][95]
    assert [float(row["infectious_p95"]) for row in rows] == wanted.tolist()


def test_progress_and_advice_go_to_standard_error(capsys):
    assert main(["global", "sir", "--method", "sobol", "--samples", "16", "--progress"]) == 0
    out, err = capsys.readouterr()
    assert "100% |" in err and "Use more --samples" in err
    assert out.startswith("parameter,")


def test_an_input_varied_twice_is_refused(capsys):
    assert main(["sweep", "sir", "--vary", "beta=0.1", "--vary", "beta=0.2"]) == 2
    assert "'beta' twice" in capsys.readouterr().err


def test_calibrate_takes_a_running_total_and_saves_a_scenario_and_a_hub_table(epilever, tmp_path):
    totals = itertools.accumulate(round(40 * 1.02**day) for day in range(56))
    rows = (f"{date(2025, 1, 1) + timedelta(day)},{total}\n" for day, total in enumerate(totals))
    (tmp_path / "cases.csv").write_text("date,so far\n" + "".join(rows))
    calibrated = epilever(
        f"calibrate sir {tmp_path}/cases.csv --observe 'new_infections=so far' --total 'so far' "
        f"--until 2025-02-18 --ahead 2 -o {tmp_path}/today.json --hub {tmp_path}/hub.csv --json"
    )
    ahead = calibrated["forecast"]["new_infections"]
    assert (calibrated["today"], ahead["date"]) == ("2025-02-18", ["2025-02-25", "2025-03-04"])
    assert ahead["observed"] == [sum(round(40 * 1.02**day) for day in range(49, 56)), None]
    assert ahead["p5"][0] < ahead["observed"][0] < ahead["p95"][0]
    hub_rows = list(csv.DictReader((tmp_path / "hub.csv").read_text().splitlines()))
    assert len(hub_rows) == 2 * 23
    medians = [float(row["value"]) for row in hub_rows if row["output_type_id"] == "0.5"]
    # The hub's weeks end on Saturdays: 22 February, and 1 March.
    assert sum(40 * 1.02**day for day in range(42, 49)) < medians[0] < ahead["p50"][0] < medians[1]
    later = epilever(f"run {tmp_path}/today.json --json")
    assert from_dict(later["scenario"]) == from_dict(calibrated["scenario"])
