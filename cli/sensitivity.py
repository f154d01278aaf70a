"""The commands that ask what matters: local, sweep, global and bands."""

from argparse import Namespace
from dataclasses import asdict
from typing import Any

from ..models.common.errors import InputError
from ..models.formats.files import to_dict
from ..models.scenario import Scenario
from ..models.sensitivity.sobol import WIDE, Sobol
from ..models.sensitivity.sweep import read_values
from .arguments import pairs, progress_bar, ranges, scenario_of
from .output import Output, flat, table, warn

COLUMNS = {"raw": "gradient", "half": "half_normalised", "full": "elasticity"}


def local(args: Namespace) -> Output:
    scenario = scenario_of(args)
    if args.over_time or args.rms:
        return _local_curves(scenario, args)
    if args.series:
        raise InputError("--series goes with --over-time or --rms.", code="series-flag-alone")
    result = scenario.local(args.outcome, args.vary or None)
    scaled = {column: result.scaled(scale) for scale, column in COLUMNS.items()}
    column = COLUMNS[args.scale]
    rows = [(name, scenario[name], slope) for name, slope in scaled[column].items()]
    document = vars(result) | {"scenario": to_dict(scenario)} | scaled
    return Output(document, ["parameter", "value", column], rows)


def _local_curves(scenario: Scenario, args: Namespace) -> Output:
    if args.outcome:
        raise InputError(
            "--over-time and --rms take --series, not --outcome.", code="outcome-flag-over-time"
        )
    result = scenario.local_curves(args.series or None, args.vary or None)
    curves, rms = result.scaled(args.scale), result.rms(args.scale)
    document = {"scenario": to_dict(scenario), "scale": args.scale}
    if args.rms:
        by_input = {name: dict(zip(result.inputs, row, strict=True)) for name, row in rms.items()}
        rows = [[name, *row] for name, row in rms.items()]
        return Output(document | {"rms": by_input}, ["series", *result.inputs], rows)
    lines = {name: dict(zip(result.inputs, c.T, strict=True)) for name, c in curves.items()}
    rows = [[name, day, *row] for name, c in curves.items() for day, row in enumerate(c)]
    document |= {"day": result.day, "curves": lines}
    return Output(document, ["series", "day", *result.inputs], rows)


def sweep(args: Namespace) -> Output:
    scenario = scenario_of(args)
    vary = {n: read_values(n, text) for n, text in pairs("--vary", "NAME=a,b,c", args.vary).items()}
    with progress_bar(args) as progress:
        result = scenario.sweep(
            vary, args.outcome, curves=args.curve, elasticities=args.elasticity, progress=progress
        )
    rows = result.rows()
    document = {"scenario": to_dict(scenario), "rows": rows}
    if not result.curves:
        return table(document, rows)
    curves = {name: grid.reshape(len(rows), -1) for name, grid in result.curves.items()}
    daily = (
        [*(row[name] for name in vary), day, *(curve[run, day] for curve in curves.values())]
        for run, row in enumerate(rows)
        for day in range(scenario.days + 1)
    )
    return Output(document | {"curves": curves}, [*vary, "day", *curves], daily)


def _warn_if_wide(margin: float) -> None:
    if margin > WIDE:
        warn(f"Some indices are uncertain by ±{margin:.2f}. Use more --samples.")


def global_sensitivity(args: Namespace) -> Output:
    scenario, vary = scenario_of(args), ranges("--vary", args.vary) or None
    if args.over_time:
        return _over_time(scenario, vary, args)
    if args.every is not None:
        raise InputError("--every goes with --over-time.", code="every-flag-alone")
    method = args.method or "dgsm"
    with progress_bar(args) as progress:
        result = scenario.global_sensitivity(
            args.outcome,
            vary,
            method=method,
            samples=args.samples,
            seed=args.seed,
            nodes=args.nodes,
            second_order=args.second_order,
            progress=progress,
        )
    indices = {name: asdict(index) for name, index in result.indices.items()}
    document = {"scenario": to_dict(scenario), "method": method, **vars(result), "indices": indices}
    rows = [{"parameter": name, **flat(index)} for name, index in indices.items()]
    if isinstance(result, Sobol):
        _warn_if_wide(result.margin)
        document["pairs"] = [{"inputs": pair, **asdict(i)} for pair, i in result.pairs.items()]
        rows += [
            {
                "parameter": " ".join(pair),
                **flat({"second": i.second, "second_interval": i.interval}),
            }
            for pair, i in result.pairs.items()
        ]
    return table(document, rows)


def _over_time(scenario: Scenario, vary: Any, args: Namespace) -> Output:
    if args.method not in (None, "sobol") or args.outcome or args.nodes or args.second_order:
        raise InputError(
            "--over-time gives first-order and total Sobol indices of a series. It takes no other "
            "--method, and no --outcome, --nodes or --second-order.",
            code="flags-beside-over-time",
        )
    with progress_bar(args) as progress:
        result = scenario.sobol_over_time(
            args.over_time,
            vary,
            every=args.every,
            samples=args.samples,
            seed=args.seed,
            progress=progress,
        )
    _warn_if_wide(result.margin)
    fields = {key: value for key, value in vars(result).items() if key not in ("first", "total")}
    indices = {n: {"first": result.first[n], "total": result.total[n]} for n in result.ranges}
    rows = [
        (day, name, result.first[name][k], result.total[name][k])
        for k, day in enumerate(result.day)
        for name in result.ranges
    ]
    document = {"scenario": to_dict(scenario), "method": "sobol", **fields, "indices": indices}
    return Output(document, ["day", "parameter", "first", "total"], rows)


def bands(args: Namespace) -> Output:
    scenario = scenario_of(args)
    with progress_bar(args) as progress:
        result = scenario.bands(
            ranges("--vary", args.vary),
            args.series or None,
            draws=args.draws,
            seed=args.seed,
            progress=progress,
        )
    series = {name: {f"p{p}": c for p, c in found.items()} for name, found in result.series.items()}
    columns = {f"{name}_{p}": c for name, found in series.items() for p, c in found.items()}
    document = {"scenario": to_dict(scenario), **vars(result), "series": series}
    return Output(document, ["day", *columns], zip(result.day, *columns.values(), strict=True))
