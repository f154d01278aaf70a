import gc
import os

import pytest
from playwright.sync_api import expect, sync_playwright
from support.serving import CHROMIUM_FLAGS, find_chromium, served
from support.visitor import Visitor

expect.set_options(timeout=15_000)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames or item.path.parent.name == "deploy":
            item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    """Spare every later garbage collection the modules and the tests, which all stay to the end."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _kernel_cache(request):
    """Compile into the checkout's own cache, for subprocesses too, and leave the user's alone."""
    os.environ.setdefault("EPILEVER_CACHE_DIR", str(request.config.cache.mkdir("epilever")))


@pytest.fixture(scope="session")
def browser():
    if not (chromium := find_chromium()):
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("The browser tests need `chromium` on PATH.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)


@pytest.fixture(scope="session")
def address(browser):
    with served() as (address, _):
        yield address


@pytest.fixture
def visit(browser, address):
    """Open a path as a new visitor. No visitor may meet an error, or call another host."""
    visitors = []

    def visit(path="/", solved=True, script="", **options):
        context = browser.new_context(**{"viewport": {"width": 1366, "height": 768}} | options)
        context.add_init_script(script)
        visitors.append(Visitor(context.new_page(), address))
        visitors[-1].open(path, solved)
        return visitors[-1]

    yield visit
    for visitor in visitors:
        visitor.page.context.close()
    assert [problem for visitor in visitors for problem in visitor.problems] == []
