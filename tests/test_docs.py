"""The manual's examples, run as they stand."""

import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect
from support.replies import reply
from support.serving import NOT_SOURCE, served
from support.visitor import Visitor

from epilever import Scenario, model_names, parse_model
from epilever.cli.main import main
from epilever.models import catalog
from epilever.pages import explore

ROOT = Path(__file__).parents[1]


def example(page):
    return re.search(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S)[1]


@pytest.mark.parametrize("page", ["README.md", "docs/interface.md"])
@pytest.mark.slow
def test_the_python_examples_run(page):
    names = {}
    exec(example(page), names)
    assert isinstance(names["scenario"], Scenario)


def run_commands(page, capsys):
    """Runs the commands in a page's shell blocks, except the server's."""
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text("utf-8"), re.S)
    for line in "".join(blocks).splitlines():
        command, _, file = re.sub("^(epilever|python3 scripts/run.py) ", "", line).partition(" > ")
        if not command.startswith("serve"):
            capsys.readouterr()
            assert main(shlex.split(command)) == 0, line
            if file:
                Path(file).write_text(capsys.readouterr().out, encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", ["calibration", "decision", "fitting", "interface", "optimisation", "outbreak"]
)
def test_a_pages_commands_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    run_commands(f"docs/{page}.md", capsys)


@pytest.mark.slow
def test_the_tutorials_commands_end_in_a_brief(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    run_commands("docs/tutorial.md", capsys)
    brief = Path("brief.html").read_text("utf-8")
    assert "Should we act now?" in brief and "Contact elsewhere at 50%" in brief
    assert "The fewest deaths by" in brief


def test_the_tutorials_steps_end_in_a_printed_brief(visit):
    text = (ROOT / "docs/tutorial.md").read_text("utf-8")
    steps = re.findall(r"^\d\. (Go to|Press|In) \*\*(.*?)\*\*(?:, type `(.*?)`)?", text, re.M)
    visitor = visit("/")
    for verb, name, typed in steps:
        if verb == "Go to":
            visitor.go_to(name)
        elif verb == "In":
            visitor.type(name, typed)
        else:
            visitor.button(name).click(timeout=120_000)
        visitor.wait()
    brief = visitor.page.frame_locator("#brief-view iframe").locator("body")
    for phrase in ("Lockdown in two weeks", "Beds run out", "The fewest deaths by 27 April 2025"):
        expect(brief).to_contain_text(phrase)
    assert len(steps) == len(re.findall(r"^\d\. ", text, re.M))


def test_the_model_text_runs():
    text = re.search(r"```r\n(.*?)```", (ROOT / "docs/own-models.md").read_text("utf-8"), re.S)[1]
    assert Scenario(parse_model(text)).run().outcome() > 1e4


def test_every_link_in_the_manual_leads_somewhere():
    dead = []
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M) if anchor else []
            slugs = [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]
            if not target.exists() or anchor not in ["", *slugs]:
                dead.append((page.name, path, anchor))
    assert dead == []


def test_every_path_that_the_manual_names_exists():
    text = "".join(page.read_text("utf-8") for page in ROOT.glob("docs/*.md"))
    paths = set(re.findall(r"`((?:models|web|pages|components|cli|tests)/[a-z_0-9/.]*)`", text))
    assert len(paths) > 30
    assert {path for path in paths if "peak/" not in path and not (ROOT / path).exists()} == set()


#: How the manual's model has imported its parts. Users' files that do so must keep working.
RELEASED_IMPORTS = """from ..declaration import Chart, Flow, Headline, Model, Preset
from ..quantities import Compartment, Parameter, Section"""


@pytest.fixture(params=["present imports", "released imports"])
def sirs(request, tmp_path, monkeypatch):
    source = example("docs/new-model.md")
    if request.param == "released imports":
        source, count = re.subn(r"from \.\.declaration import .*", RELEASED_IMPORTS, source)
        assert count == 1
    (tmp_path / "sirs.py").write_text(source, encoding="utf-8")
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
    assert len(reply("explore", scenario)["figures"]["local"]["bars"]) == 3


def test_one_class_adds_a_page(browser, tmp_path):
    shutil.copytree(ROOT, tmp_path, dirs_exist_ok=True, ignore=NOT_SOURCE)
    (tmp_path / "pages/peak").mkdir()
    (tmp_path / "pages/peak/__init__.py").write_text(example("docs/new-page.md"), encoding="utf-8")
    with (tmp_path / "pages/registry.py").open("a") as registry:
        registry.write("from .peak import PeakPage\nPAGES['peak'] = PeakPage()\n")
    with (
        served([sys.executable, "app.py"], cwd=tmp_path) as (address, _),
        browser.new_page() as page,
    ):
        visitor = Visitor(page, address)
        visitor.open("/explore/sir?beta=0.3&format=1")
        visitor.go_to("Peak")
        day = Scenario("sir", set={"beta": 0.3}).run().outcome("infectious:peak_day")
        assert page.inner_text("#finding") == f"The peak is on day {day:.0f}."
        assert b'"beta": 0.3' in visitor.export("JSON")[1]
        assert visitor.problems == []
