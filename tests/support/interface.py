"""The public names, arguments, flags and routes, as plain data."""

import argparse
import dataclasses
import importlib
import inspect

import epilever
from epilever.cli.grammar import build_parser
from epilever.web.factory import create_app

#: The modules that the manual's examples import from: new-model.md first, then new-page.md.
MODULES = (
    "models.declaration",
    "models.quantities",
    "models.catalog._parts",
    "components.cache",
    "components.controls.choices",
    "components.controls.inputs",
    "components.controls.sidebar",
    "components.frame.cards",
    "components.text.words",
    "models.comparison",
    "models.errors",
    "models.formats.code",
    "models.formats.links",
    "models.scenario",
    "pages.address",
    "pages.contract",
)
LONE = ("web.factory.create_app", "models.engine.solve.solve", "cli.main.main")


def _argument(parameter):
    """NAME or NAME=DEFAULT, marked with * if it has no position. Only a plain default is given."""
    text = parameter.name
    if parameter.kind not in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
        text = f"*{text}"
    if type(parameter.default) in (bool, int, float, str, tuple, type(None)):
        return f"{text}={parameter.default!r}"
    takes_any_number = parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)
    is_optional = takes_any_number or parameter.default is not parameter.empty
    return f"{text}=" if is_optional else text


def _signature(function):
    return [_argument(parameter) for parameter in inspect.signature(function).parameters.values()]


def _described(path, item):
    if inspect.isclass(item):
        ours = [base for base in item.__mro__ if base.__module__.startswith("epilever")]
        names = {name for base in ours for name in vars(base)}
        names |= (
            {f.name for f in dataclasses.fields(item)} if dataclasses.is_dataclass(item) else set()
        )
        for name in sorted(n for n in names if not n.startswith("_") or n == "__init__"):
            yield from _described(f"{path}.{name}", getattr(item, name, None))
    yield path, _signature(item) if inspect.isfunction(item) or inspect.ismethod(item) else []


def python():
    items = {name: getattr(epilever, name) for name in epilever.__all__}
    for path in MODULES:
        module = importlib.import_module(f"epilever.{path}")
        for name, item in vars(module).items():
            defined_here = getattr(item, "__module__", "") == module.__name__
            exported = name in getattr(module, "__all__", ())
            if name[0] != "_" and (name.isupper() or defined_here or exported):
                items[f"{path}.{name}"] = item
    for path in LONE:
        module, _, name = path.rpartition(".")
        items[path] = getattr(importlib.import_module(f"epilever.{module}"), name)
    return dict(pair for path, item in items.items() for pair in _described(path, item))


def commands():
    """Each command's flags, written as arguments are. A flag has a default unless required."""
    (choice,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    return {
        name: [
            spelling + ("" if action.required else f"={action.default!r}")
            for action in parser._actions
            for spelling in [f"*{flag}" for flag in action.option_strings] or [action.dest]
        ]
        for name, parser in choice.choices.items()
    }


def routes():
    rules = create_app().server.url_map.iter_rules()
    ours = (rule for rule in rules if rule.rule.startswith(("/tools/", "/healthz")))
    return {
        f"{method} {rule.rule}": [] for rule in ours for method in rule.methods & {"GET", "POST"}
    }


def interface():
    return {"python": python(), "commands": commands(), "routes": routes()}
