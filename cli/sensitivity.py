"""The commands that ask what matters: local, sweep, global and bands. See docs/sensitivity.md."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from ..models.analysis.ranges import Ranges
from ..models.common.errors import InputError
from ..models.formats.files import to_dict
from ..models.scenario import Scenario
from ..models.sensitivity.local import SCALES
from ..models.sensitivity.sobol import WIDE_MARGIN, Sobol
from ..models.sensitivity.sweep import read_values
from .arguments import progress_bar, read_pairs, read_ranges, scenario_of
from .flags import (
    OUTCOME_HELP,
    add_json,
    add_progress,
    add_repeatable,
    add_scenario,
    add_seed,
)
from .output import Output, by_percentile, table, warn, with_interval_columns

#: The name of the column, and of the JSON's key, for each `--scale`.
SCALE_COLUMNS = {"raw": "gradient", "half": "half_normalised", "full": "elasticity"}


def local_flags(parser: ArgumentParser) -> None:
    """Adds the arguments of `epilever local`."""
    add_scenario(parser)
    add_json(parser)
    parser.add_argument("--outcome", metavar="O", help=f"{OUTCOME_HELP}; default: the model's")
    add_repeatable(parser, "--vary", "NAME", "an input to differentiate by; default: the levers")
    scales = "raw: dy/dp (the default); half: (dy/dp) / y; full: the elasticity, p (dy/dp) / y"
    parser.add_argument("--scale", choices=SCALES, default="raw", help=scales)
    shape = parser.add_mutually_exclusive_group()
    shape.add_argument("--over-time", action="store_true", help="of series, on every day")
    shape.add_argument("--rms", action="store_true", help="their root mean square over time")
    add_repeatable(parser, "--series", "NAME", "for --over-time or --rms; default: all")


def local(args: Namespace) -> Output:
    """Returns a row for each input, with the outcome's derivative by it."""
    scenario = scenario_of(args)
    if args.over_time or args.rms:
        return _local_curves(scenario, args)
    if args.series:
        raise InputError("--series goes with --over-time or --rms.", code="series-flag-alone")
    derivatives = scenario.local(args.outcome, args.vary or None)
    scaled = {column: derivatives.scaled(scale) for scale, column in SCALE_COLUMNS.items()}
    column = SCALE_COLUMNS[args.scale]
    rows = [(name, scenario[name], slope) for name, slope in scaled[column].items()]
    document = vars(derivatives) | {"scenario": to_dict(scenario)} | scaled
    return Output(document, ["parameter", "value", column], rows)


def _local_curves(scenario: Scenario, args: Namespace) -> Output:
    """Returns the derivatives of whole series: on each day, or as a root mean square over days."""
    if args.outcome:
        raise InputError(
            "--over-time and --rms take --series, not --outcome.", code="outcome-flag-over-time"
        )
    derivatives = scenario.local_curves(args.series or None, args.vary or None)
    inputs = derivatives.inputs
    document: dict[str, Any] = {"scenario": to_dict(scenario), "scale": args.scale}
    if args.rms:
        rms = derivatives.rms(args.scale)
        document["rms"] = {
            series: dict(zip(inputs, row, strict=True)) for series, row in rms.items()
        }
        return Output(
            document, ["series", *inputs], [[series, *row] for series, row in rms.items()]
        )
    slopes = derivatives.scaled(args.scale)  # for each series, (days, inputs)
    document["day"] = derivatives.day
    document["curves"] = {
        series: dict(zip(inputs, by_day.T, strict=True)) for series, by_day in slopes.items()
    }
    rows = [
        [series, day, *row] for series, by_day in slopes.items() for day, row in enumerate(by_day)
    ]
    return Output(document, ["series", "day", *inputs], rows)


def sweep_flags(parser: ArgumentParser) -> None:
    """Adds the arguments of `epilever sweep`."""
    add_scenario(parser)
    add_json(parser)
    add_progress(parser)
    add_repeatable(parser, "--vary", "NAME=VALUES", "a,b,c or LO:HI:COUNT or LO:HI:COUNT:log")
    add_repeatable(parser, "--outcome", "O", f"{OUTCOME_HELP}; default: the model's")
    add_repeatable(parser, "--curve", "SERIES", "write this series' daily values for every run")
    parser.add_argument("--elasticity", action="store_true", help="add each outcome's elasticities")


def sweep(args: Namespace) -> Output:
    """Returns a row for each run or, with --curve, for each run and day."""
    scenario = scenario_of(args)
    texts = read_pairs("--vary", "NAME=a,b,c", args.vary)
    axes = {name: read_values(name, text) for name, text in texts.items()}
    with progress_bar(args) as progress:
        swept = scenario.sweep(
            axes, args.outcome, curves=args.curve, elasticities=args.elasticity, progress=progress
        )
    rows = swept.rows()
    document = {"scenario": to_dict(scenario), "rows": rows}
    if not swept.curves:
        return table(document, rows)
    curves = {name: grid.reshape(len(rows), -1) for name, grid in swept.curves.items()}

    def daily_rows() -> Iterator[list[Any]]:
        for run, row in enumerate(rows):
            point = [row[name] for name in axes]
            for day in range(scenario.days + 1):
                yield [*point, day, *(curve[run, day] for curve in curves.values())]

    return Output(document | {"curves": curves}, [*axes, "day", *curves], daily_rows())


def global_sensitivity_flags(parser: ArgumentParser) -> None:
    """Adds the arguments of `epilever global`."""
    add_scenario(parser)
    add_json(parser)
    add_progress(parser)
    add_seed(parser)
    parser.add_argument("--method", help="dgsm (the default), sobol or efast")
    parser.add_argument("--outcome", metavar="O", help=f"{OUTCOME_HELP}; default: the model's")
    add_repeatable(parser, "--vary", "NAME=LO:HI", "an input's range; default: the study ranges")
    samples = "best a power of two; default: 1024, or 2048 for efast"
    parser.add_argument("--samples", type=int, metavar="N", help=samples)
    parser.add_argument(
        "--nodes", type=int, metavar="N", help="dgsm by the trapezoid rule, N an axis"
    )
    parser.add_argument("--second-order", action="store_true", help="sobol indices of pairs too")
    parser.add_argument("--over-time", metavar="SERIES", help="sobol indices on a grid of days")
    parser.add_argument("--every", type=int, metavar="N", help="the days between those")


def global_sensitivity(args: Namespace) -> Output:
    """Returns a row for each input with its indices, and then one for each pair, if asked for."""
    scenario = scenario_of(args)
    ranges = read_ranges("--vary", args.vary) or None
    if args.over_time:
        return _sobol_over_time(scenario, ranges, args)
    if args.every is not None:
        raise InputError("--every goes with --over-time.", code="every-flag-alone")
    method = args.method or "dgsm"
    with progress_bar(args) as progress:
        study = scenario.global_sensitivity(
            args.outcome,
            ranges,
            method=method,
            samples=args.samples,
            seed=args.seed,
            nodes=args.nodes,
            second_order=args.second_order,
            progress=progress,
        )
    indices = {name: asdict(index) for name, index in study.indices.items()}
    document = {"scenario": to_dict(scenario), "method": method, **vars(study), "indices": indices}
    rows = [{"parameter": name, **with_interval_columns(index)} for name, index in indices.items()]
    if isinstance(study, Sobol):
        _warn_if_uncertain(study.margin)
        document["pairs"] = [
            {"inputs": pair, **asdict(index)} for pair, index in study.pairs.items()
        ]
        for pair, index in study.pairs.items():
            fields = {"second": index.second, "second_interval": index.interval}
            rows.append({"parameter": " ".join(pair), **with_interval_columns(fields)})
    return table(document, rows)


def _sobol_over_time(scenario: Scenario, ranges: Ranges | None, args: Namespace) -> Output:
    """Returns a row for each day and input, with a series' first-order and total indices."""
    if args.method not in (None, "sobol") or args.outcome or args.nodes or args.second_order:
        raise InputError(
            "--over-time gives first-order and total Sobol indices of a series. It takes no other "
            "--method, and no --outcome, --nodes or --second-order.",
            code="flags-beside-over-time",
        )
    with progress_bar(args) as progress:
        study = scenario.sobol_over_time(
            args.over_time,
            ranges,
            every=args.every,
            samples=args.samples,
            seed=args.seed,
            progress=progress,
        )
    _warn_if_uncertain(study.margin)
    fields = {key: value for key, value in vars(study).items() if key not in ("first", "total")}
    indices = {
        name: {"first": study.first[name], "total": study.total[name]} for name in study.ranges
    }
    rows = [
        (day, name, study.first[name][k], study.total[name][k])
        for k, day in enumerate(study.day)
        for name in study.ranges
    ]
    document = {"scenario": to_dict(scenario), "method": "sobol", **fields, "indices": indices}
    return Output(document, ["day", "parameter", "first", "total"], rows)


def _warn_if_uncertain(margin: float) -> None:
    if margin > WIDE_MARGIN:
        warn(f"Some indices are uncertain by ±{margin:.2f}. Use more --samples.")


def bands_flags(parser: ArgumentParser) -> None:
    """Adds the arguments of `epilever bands`."""
    add_scenario(parser)
    add_json(parser)
    add_progress(parser)
    add_seed(parser)
    add_repeatable(parser, "--vary", "NAME=LO:HI", "an uncertain input's range")
    add_repeatable(parser, "--series", "NAME", "default: all")
    parser.add_argument("--draws", type=int, metavar="N", help="default: 256")


def bands(args: Namespace) -> Output:
    """Returns a row for each day, with a column for each series and percentile."""
    scenario = scenario_of(args)
    with progress_bar(args) as progress:
        spread = scenario.bands(
            read_ranges("--vary", args.vary),
            args.series or None,
            draws=args.draws,
            seed=args.seed,
            progress=progress,
        )
    series = {name: by_percentile(curves) for name, curves in spread.series.items()}
    columns = {
        f"{name}_{percentile}": curve
        for name, curves in series.items()
        for percentile, curve in curves.items()
    }
    document = {"scenario": to_dict(scenario), **vars(spread), "series": series}
    return Output(document, ["day", *columns], zip(spread.day, *columns.values(), strict=True))
