"""The Python and the command that repeat the page's search, for Export."""

from typing import Any

from ...models.analysis.ranges import Ranges
from ...models.formats import code
from .request import MAXIMISE, Request


def reproduction(request: Request) -> code.Code:
    """Returns the Python and the command that give the page's result."""
    options = request.options
    outcome = request["outcome"]
    levers = request.levers
    keywords = code.keywords(options).replace("shared=inf", "shared=float('inf')")
    python = (
        f"result = scenario.optimise({outcome!r}, {levers!r}, {keywords}, gains=True)\n"
        "print(result.optimum, result.schedule)"
    )
    flags = _flags(outcome, levers, options)
    return code.analysis(request.scenario, python, "optimise", " ".join(flags))


def _flags(outcome: str, levers: Ranges, options: dict[str, Any]) -> list[str]:
    """Returns the flags of `epilever optimise` for these arguments of `Scenario.optimise`."""
    if outcome.startswith(MAXIMISE):
        flags = [f"--maximise {outcome.removeprefix(MAXIMISE)}"]
    else:
        flags = [f"--minimise {outcome}"]
    flags.append(f"--switches {options['switches']} --gains")
    if "after" in options:
        flags.append(f"--after {options['after']}")
    flags.append(code.range_flags(levers, "--lever"))
    for group in options.get("together", ()):
        flags.append(f"--together {','.join(group)}")
    for name, scale in options.get("budgets", {}).items():
        flags.append(f"--budget {name}={scale}")
    for name, price in options.get("prices", {}).items():
        flags.append(f"--price {name}={price}")
    if "shared" in options:
        flags.append(f"--shared-budget {options['shared']}")
    for name, level in options.get("caps", {}).items():
        flags.append(f"--cap {name}" if level is None else f"--cap {name}={level}")
    return flags
