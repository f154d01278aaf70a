"""The commands that describe models and run one scenario: models, import, places and run."""

import sys
from argparse import ArgumentParser, Namespace
from typing import Any

from ..models.analysis.cautions import cautions
from ..models.catalog import DEFAULT_MODEL, get_model, model_names
from ..models.common.errors import InputError
from ..models.declaration import Model, Parameter, Series
from ..models.engine.formulas.emit import listing
from ..models.formats import load
from ..models.formats.files import to_dict
from ..models.language.files import starters
from ..models.places.store import locations
from ..models.scenario import Scenario
from .arguments import scenario_of
from .flags import (
    OUTCOME_HELP,
    add_json,
    add_repeatable,
    add_scenario,
)
from .output import Output, table, warn

MODEL_COLUMNS = ("name", "kind", "label", "unit", "low", "high", "default", "can_change", "help")


def models_flags(parser: ArgumentParser) -> None:
    """Adds the arguments of `epilever models`."""
    add_json(parser)
    parser.add_argument("model", nargs="?")
    parser.add_argument(
        "--lowered", action="store_true", help="write its rates as the engine computes them"
    )


def models(args: Namespace) -> Output | None:
    """Returns the list of models or, if one is named, its presets, parameters and series."""
    if args.lowered:
        sys.stdout.write(listing(load(args.model or DEFAULT_MODEL).runs.system))
        return None
    if args.model is not None:
        return _model_in_full(load(args.model).model)
    summaries = [_model_summary(get_model(name)) for name in model_names()]
    rows = [summary | {"presets": " ".join(summary["presets"])} for summary in summaries]
    return table({"models": summaries}, rows)


def _model_summary(model: Model) -> dict[str, Any]:
    """Returns a model's entry in the list of models."""
    presets = [preset.name for preset in model.presets]
    return {
        "name": model.name,
        "title": model.title,
        "question": model.question,
        "presets": presets,
    }


def _model_in_full(model: Model) -> Output:
    """Returns all that a user can name in a model. The CSV has a row for each name."""
    presets = [Scenario(model, preset.name) for preset in model.presets]
    parameters = [_parameter_row(presets[0], parameter) for parameter in model.parameters]
    series = [_series_row(shown, "series") for shown in model.series_by_name.values()]
    outcomes = [_series_row(outcome, "outcome") for outcome in model.outcomes]
    document = _model_summary(model) | {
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
    preset_rows = [
        {"name": preset.name, "kind": "preset", "label": preset.label} for preset in model.presets
    ]
    rows = [
        [row.get(key) for key in MODEL_COLUMNS]
        for row in (*preset_rows, *parameters, *series, *outcomes)
    ]
    return Output(document, MODEL_COLUMNS, rows)


def _parameter_row(first_preset: Scenario, parameter: Parameter) -> dict[str, Any]:
    """Returns a parameter's entries under `MODEL_COLUMNS`."""
    low, high = parameter.limits
    return {
        "name": parameter.name,
        "kind": "lever" if parameter.lever else "assumption",
        "label": parameter.title,
        "unit": parameter.unit,
        "low": low,
        "high": high,
        "default": first_preset.values[parameter.name],
        "can_change": first_preset.model.can_change(parameter.name),
        "help": parameter.help,
    }


def _series_row(series: Series, kind: str) -> dict[str, Any]:
    return {"name": series.name, "kind": kind, "label": series.label, "unit": series.unit}


def import_model_flags(parser: ArgumentParser) -> None:
    """Adds the arguments of `epilever import`."""
    parser.add_argument("file")


def import_model(args: Namespace) -> None:
    """Prints a model as text. The simple shipped models have a text too: the Editor's starters."""
    text = load(args.file).model.text or starters().get(args.file)
    if not text:
        raise InputError(
            "{file:quoted} has no text. Give a file of model text or SBML, or a scenario of one.",
            code="no-model-text",
            file=args.file,
        )
    sys.stdout.write(text.removesuffix("\n") + "\n")


def places_flags(parser: ArgumentParser) -> None:
    """Adds the arguments of `epilever places`."""
    add_json(parser)


def places(_: Namespace) -> Output:
    rows = [{"name": place.name, "iso2": place.iso2, "iso3": place.iso3} for place in locations()]
    return table({"places": rows}, rows)


def run_flags(parser: ArgumentParser) -> None:
    """Adds the arguments of `epilever run`."""
    add_scenario(parser)
    add_json(parser)
    add_repeatable(parser, "--outcome", "O", OUTCOME_HELP)


def run(args: Namespace) -> Output:
    """Returns one run. Its CSV has a row for each day, or else for each outcome that is named."""
    scenario = scenario_of(args)
    named_outcomes = [scenario.outcome(text).text for text in args.outcome]
    solved = scenario.run()
    for caution in cautions(solved):
        warn(caution)
    if named_outcomes:
        outcomes = {text: solved.outcome(text) for text in named_outcomes}
    else:
        headlines = (*scenario.model.goals, *scenario.model.headlines)
        outcomes = solved.outcomes([headline.outcome for headline in headlines])
    times: dict[str, Any] = {"day": solved.day}
    if solved.date is not None:
        times["date"] = solved.date.astype(str)
    document = {
        "scenario": to_dict(scenario),
        **times,
        "series": solved.series,
        "outcomes": outcomes,
        "measures": [
            {"name": measure.name, "periods": periods}
            for measure, periods in zip(scenario.measures, solved.periods, strict=True)
        ],
    }
    if named_outcomes:
        return Output(document, ["outcome", "value"], outcomes.items())
    columns = {**times, **solved.series}
    return Output(document, list(columns), zip(*columns.values(), strict=True))
