"""What each command does: read its arguments, call the API, and shape the result."""

from argparse import Namespace
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np

from ..models.analysis import precomputed
from ..models.analysis.sweep import MAX_RUNS
from ..models.catalog import get_model, model_names
from ..models.declaration import Model
from ..models.errors import InputError, quote, read_number, require_number
from ..models.formats import load
from ..models.formats.files import to_dict
from ..models.scenario import Scenario
from .output import Output


def _pairs(option: str, form: str, given: list[str]) -> dict[str, str]:
    pairs = {}
    for text in given:
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"{option} takes {form}, not {quote(text)}.")
        pairs[name.strip()] = value
    return pairs


def _scenario(args: Namespace) -> Scenario:
    scenario = load(args.scenario)
    values = {n: read_number(n, v) for n, v in _pairs("--set", "NAME=VALUE", args.set).items()}
    days = scenario.days if args.days is None else read_number("days", args.days)
    return scenario.replace(set=values, days=days)


def _ranges(given: list[str]) -> dict[str, tuple[float, float]]:
    ranges = {}
    for name, text in _pairs("--vary", "NAME=LOW:HIGH", given).items():
        low, colon, high = text.partition(":")
        if not colon:
            raise InputError(f"--vary takes NAME=LOW:HIGH, not {quote(f'{name}={text}')}.", name)
        ranges[name] = (read_number(name, low), read_number(name, high))
    return ranges


def _values(name: str, text: str) -> Iterable[float]:
    """A list, `a,b,c`, or evenly spaced values, `LO:HI:COUNT` with an optional `:log`."""
    if ":" not in text:
        return [read_number(name, value) for value in text.split(",")]
    parts, logarithmic = text.removesuffix(":log").split(":"), text.endswith(":log")
    if len(parts) != 3:
        raise InputError(f"A range of {name} is LO:HI:COUNT, not {quote(text)}.", name)
    low, high, count = (read_number(name, part) for part in parts)
    count = int(require_number(f"The count for {name}", count, 2, MAX_RUNS, whole=True))
    least = 1e-300 if logarithmic else -1e300
    if not all(least <= end <= 1e300 for end in (low, high)):
        raise InputError(f"The ends of {name} must be finite, and above 0 for :log.", name)
    spaced = (np.geomspace if logarithmic else np.linspace)(float(low), float(high), count)
    return [float(f"{value:.14g}") for value in spaced]


def _table(document: dict[str, Any], rows: list[dict[str, Any]]) -> Output:
    return Output(document, list(rows[0]), [row.values() for row in rows])


def _summary(model: Model) -> dict[str, Any]:
    presets = [preset.name for preset in model.presets]
    return {
        "name": model.name,
        "title": model.title,
        "question": model.question,
        "presets": presets,
    }


def models(args: Namespace) -> Output:
    if args.model is None:
        found = [_summary(get_model(name)) for name in model_names()]
        return _table({"models": found}, [m | {"presets": " ".join(m["presets"])} for m in found])

    model = get_model(args.model)
    presets = [Scenario(model, preset.name) for preset in model.presets]
    parameters: list[dict[str, Any]] = [
        {
            "name": p.name,
            "kind": "lever" if p.lever else "assumption",
            "label": p.title,
            "unit": p.unit,
            "low": p.limits[0],
            "high": p.limits[1],
            "default": presets[0].values[p.name],
            "can_change": model.can_change(p.name),
            "help": p.help,
        }
        for p in model.parameters
    ]
    series, outcomes = (
        [{"name": s.name, "kind": kind, "label": s.label, "unit": s.unit} for s in items]
        for kind, items in (("series", model.series_by_name.values()), ("outcome", model.outcomes))
    )
    document = _summary(model) | {
        "source": model.source,
        "notes": model.notes,
        "presets": {scenario.preset: to_dict(scenario) for scenario in presets},
        "policies": {policy.name: policy.values for policy in model.policies},
        "parameters": parameters,
        "series": series,
        "outcomes": outcomes,
        "default_outcome": model.goals[0].outcome,
    }
    named = [{"name": p.name, "kind": "preset", "label": p.label} for p in model.presets]
    header = list(parameters[0])
    rows = [[row.get(key) for key in header] for row in (*named, *parameters, *series, *outcomes)]
    return Output(document, header, rows)


def run(args: Namespace) -> Output:
    scenario = _scenario(args)
    asked = [scenario.outcome(text).text for text in args.outcome]
    result = scenario.run()
    model = scenario.model
    usual = [figure.outcome for figure in (*model.goals, *model.headlines)]
    outcomes = {text: result.outcome(text) for text in asked} or result.outcomes(usual)
    columns: dict[str, Any] = {"day": result.day}
    if result.date is not None:
        columns["date"] = result.date.astype(str)
    document = {"scenario": to_dict(scenario), **columns, "series": result.series}
    document["outcomes"] = outcomes
    if asked:
        return Output(document, ["outcome", "value"], outcomes.items())
    columns |= result.series
    return Output(document, list(columns), zip(*columns.values(), strict=True))


def local(args: Namespace) -> Output:
    scenario = _scenario(args)
    result = scenario.local(args.outcome, args.vary or None)
    rows = [(name, scenario[name], slope) for name, slope in result.gradient.items()]
    document = vars(result) | {"scenario": to_dict(scenario)}
    return Output(document, ["parameter", "value", "gradient"], rows)


def sweep(args: Namespace) -> Output:
    scenario = _scenario(args)
    given = _pairs("--vary", "NAME=a,b,c", args.vary)
    rows = scenario.sweep({n: _values(n, text) for n, text in given.items()}, args.outcome).rows()
    return _table({"scenario": to_dict(scenario), "rows": rows}, rows)


def global_sensitivity(args: Namespace) -> Output:
    scenario = _scenario(args)
    result = scenario.global_sensitivity(
        args.outcome,
        _ranges(args.vary) or None,
        method=args.method,
        samples=args.samples,
        seed=args.seed,
    )
    indices = {name: asdict(index) for name, index in result.indices.items()}
    document = {
        "scenario": to_dict(scenario),
        "method": args.method,
        **vars(result),
        "indices": indices,
    }
    return _table(document, [{"parameter": name, **index} for name, index in indices.items()])


def precompute(args: Namespace) -> Output:
    chosen = [get_model(name) for name in args.models or model_names()]
    rows = [{"model": model.name, "file": str(precomputed.write(model))} for model in chosen]
    return _table({"written": rows}, rows)


def serve(args: Namespace) -> None:
    from ..web.serve import serve  # the other commands start faster without Dash

    serve(args.host, args.port, args.open)
