"""Messages as data, and how pages word them."""

import ast
import copy
import json
import pickle
import re
from pathlib import Path
from string import Formatter
from typing import NamedTuple

import pytest

from epilever import InputError, Scenario, read
from epilever.components.text.wording import TEMPLATES, PageWording
from epilever.models.common.messages import Message

ROOT = Path(__file__).parents[3]
#: The classes whose first argument is a message's template.
MESSAGE_CLASSES = {
    "Message",
    "NoDerivative",
    "RateJumps",
    "OverBudget",
    "InputError",
    "AmbiguousTable",
    "RepeatedDates",
    "ConstantOutcome",
    "UndefinedOutcome",
}
#: Only commands raise these.
COMMANDS_ONLY = {"source-not-http", "comparison-not-scenario", "cannot-listen", "no-redis"}


class MessageInSource(NamedTuple):
    code: str
    template: str
    argument_names: set


def message_calls(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] in MESSAGE_CLASSES:
            yield node


def messages(*folders):
    """Yields every message that the source in these folders spells out."""
    paths = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    for path in paths:
        for call in message_calls(path):
            where = f"{path}:{call.lineno}"
            template = call.args[0]
            assert not isinstance(template, ast.JoinedStr), where
            if isinstance(template, ast.Constant):
                keywords = {keyword.arg: keyword.value for keyword in call.keywords}
                assert "code" in keywords, where
                code = keywords.pop("code").value
                yield MessageInSource(code, template.value, set(keywords))


def placeholders(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


def test_every_message_has_a_code_of_its_own_and_all_its_arguments():
    template_by_code = {}
    for code, template, arguments in messages("models", "components", "pages", "web", "cli"):
        assert template_by_code.setdefault(code, template) == template, code
        assert placeholders(template) == arguments, code
    for code, template in TEMPLATES.items():
        assert placeholders(template) <= placeholders(template_by_code[code]), code


def test_no_advice_about_flags_or_commands_reaches_a_page():
    for code, template, _ in messages("models", "components", "pages", "web"):
        if code not in COMMANDS_ONLY:
            assert not re.search("--[a-z]|`epilever", TEMPLATES.get(code, template)), code


def refusal(action):
    with pytest.raises(InputError) as caught:
        action()
    return caught.value


def test_the_command_line_names_a_flag_where_a_page_offers_a_choice():
    error = refusal(lambda: read(b"date,n\n01/02/2021,1\n01/03/2021,2\n"))
    assert (error.code, error.arguments, error.names) == (
        "date-order",
        {"example": "01/02/2021"},
        ("day_first",),
    )
    assert str(error).endswith("both ways. Say --day-first or --month-first.")
    assert PageWording()(error.message).endswith("both ways. Choose their order above.")


def test_a_page_has_labels_for_names_also_inside_another_message():
    scenario = Scenario("sir")
    error = refusal(lambda: scenario.sweep({"population": [1]}))
    assert str(error).endswith("start_infectious may not exceed population.")
    assert PageWording(scenario)(error.message) == (
        "Some of these values cannot be run. There are more cases than people: "
        "“Infectious, day 0” may not exceed “Population”."
    )


@pytest.mark.parametrize("text", ["{name} {0!r:>{x}}", "Say --day-first start_infectious"])
def test_a_users_text_is_neither_filled_in_nor_reworded(text):
    wording = PageWording(Scenario("sir"))
    assert wording(InputError(text).message) == str(InputError(text)) == text
    assert repr(text) in wording(refusal(lambda: Scenario("sir", text)).message)


def test_a_message_is_a_string_and_survives_copying():
    (note,) = read(b"day,n\n0,0\n1,\n2,3\n").notes
    assert json.dumps([note]) == """["No value in 'n': line 3."]"""
    error = refusal(lambda: Scenario("sri"))
    for copied in (copy.deepcopy(error), pickle.loads(pickle.dumps(error))):
        assert isinstance(copied.message, Message)
        assert (str(copied), copied.code, copied.names) == (str(error), "unknown-name", ("sri",))
