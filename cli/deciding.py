"""The parts of `epilever compare --json` that decide: the longer run, value and information."""

from argparse import Namespace
from typing import Any

from ..models.analysis.progress import Progress
from ..models.common.errors import InputError
from ..models.decision.information import FEWEST_DRAWS, Information
from ..models.decision.value import Value
from ..models.decision.verdict import Verdict
from ..models.scenario.comparison import Comparison
from .output import warn


def decision_document(
    comparison: Comparison, args: Namespace, progress: Progress | None
) -> dict[str, Any]:
    """Returns the JSON's `verdict`, `longer`, `value` and `information`, each None if it has none.

    It also warns if the winner's lead does not last, since the CSV could not show that.
    """
    document: dict[str, Any] = dict.fromkeys(("verdict", "longer", "value", "information"))
    if not comparison.shares_data:
        warn(
            "These scenarios rest on different data, so they get no verdict and their changes "
            "mislead. `epilever calibrate DECISION FILE -o NEXT` updates them together."
        )
        return document
    names = comparison.names
    try:
        verdict = comparison.verdict()
    except InputError as error:
        if error.code != "harm-undefined":
            raise
        return document
    _warn_unless_lasting(verdict, names)
    document["verdict"] = _verdict(verdict, names)
    document["longer"] = {
        "days": verdict.longer_days,
        "value": verdict.longer_value,
        "best": names[verdict.longer_best],
    }
    if not args.json:
        if comparison.prices or comparison.worth is not None:
            warn("Value for money is in the JSON: add --json.")
        return document
    document["value"] = _value(comparison.value(args.burden), names)
    has_enough_draws = args.draws is None or args.draws >= FEWEST_DRAWS
    if comparison.uncertain and len(names) > 1 and has_enough_draws:
        information = comparison.information(
            args.burden, draws=args.draws, seed=args.seed, progress=progress
        )
        document["information"] = _information(information, names)
    return document


def _warn_unless_lasting(verdict: Verdict, names: list[str]) -> None:
    lead = verdict.lead
    start = f"Up to day {verdict.until}, {verdict.harm} is lowest in {names[lead.best]!r}"
    if lead.overtaken:
        warn(f"{start}. From day {lead.overtaken.day} it is lower in {names[lead.overtaken.by]!r}.")
    elif lead.shrunk:
        warn(f"{start}. By day {lead.shrunk.day}, under half of that lead is left.")


def _verdict(verdict: Verdict, names: list[str]) -> dict[str, Any]:
    lead = verdict.lead
    return {
        "harm": verdict.harm,
        "until": verdict.until,
        "value": verdict.value,
        "best": names[lead.best],
        "level": [names[option] for option in lead.level],
        "lasts": lead.lasts,
        "cause": verdict.cause,
        "leaders": [
            {"from": stretch.first_day, "to": stretch.last_day, "best": names[stretch.option]}
            for stretch in lead.stretches
        ],
        "day_over_limit": verdict.days_over_limit,
    }


def _value(value: Value, names: list[str]) -> dict[str, Any]:
    longer_best = value.best
    if value.lead and value.lead.overtaken:
        longer_best = value.lead.overtaken.at_end
    return {
        "cost": value.cost,
        "longer_cost": value.longer_cost,
        "verdict": value.verdict,
        "ratio": value.ratio,
        "best": None if value.best is None else names[value.best],
        "longer_best": names[longer_best] if value.lead and longer_best is not None else None,
        "frontier": [
            {"best": names[option], "from": low, "to": high} for option, low, high in value.frontier
        ],
    }


def _information(information: Information, names: list[str]) -> dict[str, Any]:
    return {
        "draws": information.draws,
        "loss": information.loss,
        "best": names[information.best],
        "share_best": information.share_best,
        "all": information.all,
        "inputs": information.inputs,
        "choices": {
            name: [{"from": choice.value, "best": names[choice.option]} for choice in choices]
            for name, choices in information.choices.items()
        },
    }
