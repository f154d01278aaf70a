"""What each command does: read its arguments, call the API, and shape the result."""

import sys
from argparse import Namespace
from typing import Any

from ..models.analysis.cautions import cautions
from ..models.catalog import DEFAULT_MODEL, get_model, model_names
from ..models.common.errors import InputError
from ..models.declaration import Model
from ..models.engine.formulas.emit import listing
from ..models.formats import load
from ..models.formats.files import to_dict
from ..models.language.files import starters
from ..models.places.store import locations
from ..models.scenario import Scenario
from .arguments import scenario_of
from .output import Output, table, warn


def _summary(model: Model) -> dict[str, Any]:
    presets = [preset.name for preset in model.presets]
    return {
        "name": model.name,
        "title": model.title,
        "question": model.question,
        "presets": presets,
    }


def models(args: Namespace) -> Output | None:
    if args.lowered:
        sys.stdout.write(listing(load(args.model or DEFAULT_MODEL).runs.system))
        return None
    if args.model is None:
        found = [_summary(get_model(name)) for name in model_names()]
        return table({"models": found}, [m | {"presets": " ".join(m["presets"])} for m in found])

    model = load(args.model).model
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
        "measures": [measure.to_dict() for measure in model.measures],
        "parameters": parameters,
        "series": series,
        "outcomes": outcomes,
        "default_outcome": model.goals[0].outcome,
    }
    named = [{"name": p.name, "kind": "preset", "label": p.label} for p in model.presets]
    header = list(parameters[0])
    rows = [[row.get(key) for key in header] for row in (*named, *parameters, *series, *outcomes)]
    return Output(document, header, rows)


def import_model(args: Namespace) -> None:
    """The simple shipped models have a text too."""
    if not (text := load(args.file).model.text or starters().get(args.file)):
        raise InputError(
            "{file:quoted} has no text. Give a file of model text or SBML, or a scenario of one.",
            code="no-model-text",
            file=args.file,
        )
    sys.stdout.write(text.removesuffix("\n") + "\n")


def places(_: Namespace) -> Output:
    rows = [{"name": one.name, "iso2": one.iso2, "iso3": one.iso3} for one in locations()]
    return table({"places": rows}, rows)


def run(args: Namespace) -> Output:
    scenario = scenario_of(args)
    asked = [scenario.outcome(text).text for text in args.outcome]
    result = scenario.run()
    model = scenario.model
    for caution in cautions(result):
        warn(caution)
    usual = [figure.outcome for figure in (*model.goals, *model.headlines)]
    outcomes = {text: result.outcome(text) for text in asked} or result.outcomes(usual)
    columns: dict[str, Any] = {"day": result.day}
    if result.date is not None:
        columns["date"] = result.date.astype(str)
    document = {"scenario": to_dict(scenario), **columns, "series": result.series}
    document["outcomes"] = outcomes
    document["measures"] = [
        {"name": measure.name, "periods": periods}
        for measure, periods in zip(scenario.measures, result.periods, strict=True)
    ]
    if asked:
        return Output(document, ["outcome", "value"], outcomes.items())
    columns |= result.series
    return Output(document, list(columns), zip(*columns.values(), strict=True))


def serve(args: Namespace) -> None:
    from ..web.serve import serve  # the other commands start faster without Dash

    serve(args.host, args.port, args.open)


def worker(args: Namespace) -> None:
    from ..web.serve import work

    work()
