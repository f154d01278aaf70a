"""The Python and the command that give the present tab's numbers, for Export."""

from typing import Any, NamedTuple

from ...models.formats import code
from .request import Request


class _Recipe(NamedTuple):
    """One analysis, as Python and as a command."""

    #: The Python that follows `scenario.`.
    call: str
    command: str
    flags: list[str]


def reproduction(request: Request) -> code.Code:
    """Returns the Python and the command that give the present tab's numbers."""
    recipes = {
        "local": _local_recipe,
        "sweep": _sweep_recipe,
        "map": _sweep_recipe,
        "global": _global_recipe,
        "time": _over_time_recipe,
    }
    recipe = recipes[request["tab"]](request)
    python = f"result = scenario.{recipe.call}\nprint(result)"
    return code.analysis(request.scenario, python, recipe.command, " ".join(recipe.flags))


def _local_recipe(request: Request) -> _Recipe:
    """Returns the recipe of the local tab. It names the inputs only if they are not the levers."""
    outcome = request.outcome.text
    scale = request["scale"]
    levers = [lever.name for lever in request.scenario.levers]
    varied = None if request.inputs == levers else request.inputs
    flags = [f"--outcome {outcome}", f"--scale {scale}"]
    if varied:
        flags += [f"--vary {name}" for name in varied]
    return _Recipe(f"local({outcome!r}, {varied!r}).scaled({scale!r})", "local", flags)


def _sweep_recipe(request: Request) -> _Recipe:
    """Returns the recipe of a sweep of one input or of two."""
    outcome = request.outcome.text
    is_map = request["tab"] == "map"
    keys = ("x", "y") if is_map else ("sweep",)
    elasticities = is_map and request["shows"] != "outcome"
    call = f"sweep({request.axes(*keys)!r}, [{outcome!r}], elasticities={elasticities}).rows()"
    flags = [f"--outcome {outcome}"]
    for key in keys:
        name, _, values = request.view[key].partition(":")
        flags.append(f"--vary {name}={values}")
    if elasticities:
        flags.append("--elasticity")
    return _Recipe(call, "sweep", flags)


def _global_recipe(request: Request) -> _Recipe:
    """Returns the recipe of the global tab."""
    outcome = request.outcome.text
    options = request.global_options
    call = f"global_sensitivity({outcome!r}, {request.ranges!r}, {code.keywords(options)}).indices"
    flags = [f"--outcome {outcome}", *_option_flags(options), code.range_flags(request.ranges)]
    return _Recipe(call, "global", flags)


def _over_time_recipe(request: Request) -> _Recipe:
    """Returns the recipe of Sobol indices over time."""
    series = request.series.name
    options = {key: int(request[key]) for key in ("every", "samples", "seed")}
    call = f"sobol_over_time({series!r}, {request.ranges!r}, {code.keywords(options)}).total"
    flags = [f"--over-time {series}", *_option_flags(options), code.range_flags(request.ranges)]
    return _Recipe(call, "global", flags)


def _option_flags(options: dict[str, Any]) -> list[str]:
    return [
        "--second-order" if key == "second_order" else f"--{key} {value}"
        for key, value in options.items()
    ]
