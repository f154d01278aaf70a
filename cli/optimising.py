"""The optimise command."""

from argparse import Namespace
from dataclasses import asdict

from ..models.common.errors import read_number
from ..models.formats.files import to_dict
from ..models.optimise.result import Optimum
from .arguments import pairs, progress_bar, ranges, scenario_of
from .output import Output, warn


def _numbers(option: str, form: str, given: list[str]) -> dict[str, float]:
    return {name: read_number(name, text) for name, text in pairs(option, form, given).items()}


def optimise(args: Namespace) -> Output:
    scenario = scenario_of(args)
    caps = dict(text.partition("=")[::2] for text in args.cap)
    found: list[Optimum] = []
    try:
        with progress_bar(args) as progress:
            result = scenario.optimise(
                f"-{args.maximise}" if args.maximise else args.minimise,
                ranges("--lever", args.lever),
                switches=args.switches,
                together=[[name.strip() for name in text.split(",")] for text in args.together],
                budgets=_numbers("--budget", "NAME=MULTIPLE", args.budget),
                prices=_numbers("--price", "NAME=PRICE", args.price),
                shared=args.shared_budget,
                caps={
                    name: read_number(name, text) if text else None for name, text in caps.items()
                },
                after=args.after,
                gains=args.gains,
                starts=args.starts,
                seed=args.seed,
                progress=progress,
                improved=found.append,
            )
    except KeyboardInterrupt:
        if not found:
            raise
        result = found[-1]
        warn("Interrupted. This is the best schedule so far.")
    for warning in result.warnings:
        warn(warning)
    if not args.json:
        warn(
            f"Best found: {args.maximise or result.outcome} from {result.baseline:,.6g} to "
            f"{result.optimum:,.6g}."
        )
    if later := result.beyond:
        warn(
            f"The epidemic is not over. Over {later.days:,} days, with the last levels kept, it "
            f"goes from {later.before:,.6g} to {later.after:,.6g}. --after counts such days too."
        )
    document = vars(result) | {
        "beyond": later and later._asdict(),
        "scenario": to_dict(result.scenario),
        "spending": {name: asdict(spending) for name, spending in result.spending.items()},
        "gains": {name: vars(gains) for name, gains in result.gains.items()},
    }
    rows = [(name, *stretch) for name, levels in result.schedule.items() for stretch in levels]
    return Output(document, ["lever", "from_day", "level"], rows)
