"""The command that finds the best schedule of levers: optimise. See docs/optimisation.md."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from ..models.common.errors import read_number
from ..models.formats.files import to_dict
from ..models.optimise import search
from ..models.optimise.result import Optimum
from ..models.scenario import Scenario
from .arguments import progress_bar, read_numbers, read_ranges, scenario_of
from .flags import (
    add_json,
    add_progress,
    add_repeatable,
    add_scenario,
    add_seed,
)
from .output import Output, warn


def optimise_flags(parser: ArgumentParser) -> None:
    """Adds the arguments of `epilever optimise`."""
    add_scenario(parser)
    add_json(parser)
    add_progress(parser)
    add_seed(parser)
    aim = parser.add_mutually_exclusive_group()
    aim.add_argument("--minimise", metavar="O", help="an outcome, or effort; default: the model's")
    aim.add_argument("--maximise", metavar="NAME", help="a lever such as above@m1, under a --cap")
    add_repeatable(parser, "--lever", "NAME=LO:HI", "a lever, and its bounds")
    parser.add_argument("--switches", type=int, default=0, metavar="M", help="0 (the default) to 4")
    add_repeatable(parser, "--together", "A,B", "levers that switch on the same days")
    add_repeatable(
        parser, "--budget", "NAME=MULTIPLE", "of what the lever spends now; default 1, or inf"
    )
    parser.add_argument(
        "--shared-budget", type=float, metavar="MULTIPLE", help="one budget for all"
    )
    add_repeatable(parser, "--price", "NAME=PRICE", "of a lever's effort in that budget; default 1")
    add_repeatable(
        parser, "--cap", "SERIES[=LEVEL]", "keep a series under a level, or its own limit"
    )
    parser.add_argument(
        "--after", type=int, default=0, metavar="DAYS", help="also count these, past the schedule"
    )
    parser.add_argument(
        "--gains", action="store_true", help="add the gain against each budget (JSON)"
    )
    parser.add_argument(
        "--starts",
        type=int,
        default=search.DEFAULT_STARTS,
        metavar="N",
        help="default: %(default)s",
    )


def optimise(args: Namespace) -> Output:
    """Returns a row for each lever and each stretch of its best schedule."""
    optimum = _search(scenario_of(args), args)
    for warning in optimum.warnings:
        warn(warning)
    if not args.json:
        warn(
            f"Best found: {args.maximise or optimum.outcome} from {optimum.baseline:,.6g} to "
            f"{optimum.optimum:,.6g}."
        )
    longer = optimum.beyond
    if longer:
        warn(
            f"The epidemic is not over. Over {longer.days:,} days, with the last levels kept, it "
            f"goes from {longer.before:,.6g} to {longer.after:,.6g}. --after counts such days too."
        )
    document = vars(optimum) | {
        "beyond": longer._asdict() if longer else None,
        "scenario": to_dict(optimum.scenario),
        "spending": {name: asdict(spending) for name, spending in optimum.spending.items()},
        "gains": {name: vars(gains) for name, gains in optimum.gains.items()},
    }
    rows = [
        (lever, from_day, level)
        for lever, stretches in optimum.schedule.items()
        for from_day, level in stretches
    ]
    return Output(document, ["lever", "from_day", "level"], rows)


def _search(scenario: Scenario, args: Namespace) -> Optimum:
    """Returns the optimum or, if the user interrupts the search, the best schedule so far."""
    improvements: list[Optimum] = []
    try:
        with progress_bar(args) as progress:
            return scenario.optimise(
                f"-{args.maximise}" if args.maximise else args.minimise,
                read_ranges("--lever", args.lever),
                switches=args.switches,
                together=[[name.strip() for name in text.split(",")] for text in args.together],
                budgets=read_numbers("--budget", "NAME=MULTIPLE", args.budget),
                prices=read_numbers("--price", "NAME=PRICE", args.price),
                shared=args.shared_budget,
                caps=_read_caps(args.cap),
                after=args.after,
                gains=args.gains,
                starts=args.starts,
                seed=args.seed,
                progress=progress,
                improved=improvements.append,
            )
    except KeyboardInterrupt:
        if not improvements:
            raise
        warn("Interrupted. This is the best schedule so far.")
        return improvements[-1]


def _read_caps(texts: list[str]) -> dict[str, float | None]:
    """Returns the level of each `SERIES[=LEVEL]`. None stands for the series' own limit."""
    caps = {}
    for text in texts:
        series, _, level = text.partition("=")
        caps[series] = read_number(series, level) if level else None
    return caps
