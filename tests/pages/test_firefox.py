"""A short visit in Firefox as it is installed. Playwright drives only its own build of that."""

import json
import shutil
import subprocess
from pathlib import Path

from support.serving import require

from epilever import Scenario, load
from epilever.components.text.words import figure
from epilever.pages.registry import PAGES

VISIT = Path(__file__).with_name("firefox-visit.mjs")


def test_a_move_a_link_a_job_and_every_page(address):
    firefox = shutil.which("firefox") or require("firefox-esr")
    command = [require("node"), VISIT, firefox, address, *PAGES]
    seen = json.loads(subprocess.check_output(command, timeout=300))
    moved = Scenario("sir", set={"beta": 0.3})
    assert seen["problems"] == [] and load(seen["link"]) == moved
    assert seen["tile"] == figure(moved.run().outcome(moved.model.headlines[0].outcome))
    assert seen["lineWidth"] > 300 and seen["forecastRows"] > 1
