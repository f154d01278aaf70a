"""The manual's examples, run as they stand."""

import re
import sys
from pathlib import Path

import pytest
from support.serving import callback_body

from epilever import Scenario, model_names, to_dict
from epilever.models import catalog
from epilever.pages import explore
from epilever.web.factory import create_app

ROOT = Path(__file__).parents[1]


def example(page):
    return re.search(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S)[1]


@pytest.mark.parametrize("page", ["README.md", "docs/interface.md"])
def test_the_python_examples_run(page):
    names = {}
    exec(example(page), names)
    assert isinstance(names["scenario"], Scenario)


@pytest.fixture
def sirs(tmp_path, monkeypatch):
    (tmp_path / "sirs.py").write_text(example("docs/new-model.md"), encoding="utf-8")
    monkeypatch.setattr(catalog, "__path__", [*catalog.__path__, str(tmp_path)])
    model_names.cache_clear()
    yield
    model_names.cache_clear()
    sys.modules.pop(f"{catalog.__name__}.sirs", None)


def test_one_file_adds_a_model(sirs):
    scenario = Scenario("sirs", days=3650)
    endemic = 1e6 * (1 - 0.1 / 0.3) * 0.01 / (0.1 + 0.01)
    assert scenario.run().outcome() == pytest.approx(endemic, rel=1e-6)
    assert "waning" in str(explore.layout("sirs", ""))
    body = callback_body({"scenario": to_dict(scenario), "view": {}})
    reply = create_app().server.test_client().post("/_dash-update-component", json=body).json
    assert len(reply["response"]["explore-reply"]["data"]["figures"]["local"]["bars"]) == 3
