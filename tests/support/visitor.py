"""Drives any of the pages in a browser, as a visitor would."""

import numpy as np
from playwright.sync_api import expect

from epilever.components.text.words import figure


class Visitor:
    """One visitor's tab. `problems` gathers its errors, and `posts` its POST requests."""

    def __init__(self, page, address):
        self.page = page
        self.address = address
        self.problems = []
        self.posts = []
        page.on("pageerror", lambda error: self.problems.append(str(error)))
        page.on("console", self._note_console_message)
        page.on("request", self._note_request)

    def _note_console_message(self, message):
        if message.type == "error":
            self.problems.append(message.text)

    def _note_request(self, request):
        if not request.url.startswith((self.address, "data:", "blob:")):
            self.problems.append(f"A request left for {request.url}")
        if request.method == "POST":
            self.posts.append(request)

    def open(self, path, solved=True):
        self.page.goto(self.address + path)
        if solved:
            self.wait()

    def wait(self):
        """Waits until the charts show the controls' present values."""
        self.page.wait_for_selector(".page.solved[aria-busy=false]", timeout=120_000)
        if self.page.locator("#explore").count():
            self.page.wait_for_selector("#chart-0 .js-line", state="attached")

    def delay(self, milliseconds):
        network = self.page.context.new_cdp_session(self.page)
        conditions = {"offline": False, "downloadThroughput": -1, "uploadThroughput": -1}
        network.send("Network.enable")
        network.send("Network.emulateNetworkConditions", conditions | {"latency": milliseconds})

    def slider(self, name):
        return self.page.get_by_role("slider", name=name, exact=True)

    def box(self, name):
        return self.page.get_by_role("textbox", name=name, exact=True)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def type(self, name, text):
        self.box(name).fill(text)
        self.box(name).press("Enter")

    def unfold(self, section):
        self.page.locator("summary", has_text=section).click()

    def table(self, chart, title=""):
        """Returns a chart's data table, as its rows by their first cells."""
        expect(self.page.locator(f"#{chart}-title")).to_contain_text(title)
        self.page.locator(f".card:has(#{chart}) .tabulate").click()
        rows = [row.split("\t") for row in self.page.locator("#table tbody tr").all_inner_texts()]
        self.page.keyboard.press("Escape")
        return {first: cells for first, *cells in rows}

    def save_as(self, name):
        self.page.locator("#tool-save").click()
        self.type("Scenario name", name)
        status = self.page.locator("#save-said")
        expect(status).to_contain_text("aved")
        text = status.inner_text()
        self.page.keyboard.press("Escape")
        return text

    def go_to(self, label):
        """Follows the top bar's link with this label, through the menu if it is there."""
        navigation = self.page.get_by_role("navigation", name="Pages")
        link = navigation.get_by_role("link", name=label, exact=True, include_hidden=True)
        name = link.get_attribute("data-page")
        if not link.is_visible():
            navigation.get_by_role("button", name="More").click()
        link.click()
        self.page.wait_for_selector(f"#{name}")
        self.wait()

    def link(self):
        self.button("Share").click()
        expect(self.page.locator("#share-link")).not_to_be_empty()
        link = self.page.locator("#share-link").inner_text()
        self.page.keyboard.press("Escape")
        return link

    def export(self, button):
        """Returns the name and content of what a button in Export downloads."""
        self.page.locator("#tool-export").click()
        with self.page.expect_download() as download:
            self.button(button).click()
        self.page.keyboard.press("Escape")
        return download.value.suggested_filename, download.value.path().read_bytes()

    def open_file(self, content, name="plan.json"):
        file = {"name": name, "mimeType": "application/json", "buffer": content}
        self.page.locator("#open-file").set_input_files(file)

    def expect_refusals(self):
        """Forgets the errors that Chromium logs for refused requests."""
        self.problems[:] = [problem for problem in self.problems if "status of 4" not in problem]

    def plotted(self, expression, chart="chart-0"):
        """Evaluates JavaScript in which `plot` is plotly's own element."""
        return self.page.locator(f"#{chart} .js-plotly-plot").evaluate(f"plot => {expression}")

    def line(self, series, chart="chart-0"):
        """Returns the values that the line on screen stands for, read back from its pixels."""
        path = self.page.locator(f"#{chart} .trace{series} .js-line").get_attribute("d")
        heights = [float(point.split(",")[1]) for point in path[1:].split("L")]
        return np.array(self.plotted(f"{heights}.map(plot._fullLayout.yaxis.p2c)", chart))

    def assert_shows(self, scenario):
        """Asserts that the first headline figure and the main chart are those of this scenario."""
        run = scenario.run()
        model = scenario.model
        expect(self.page.locator("#tile-0")).to_have_text(
            figure(run.outcome(model.headlines[0].outcome))
        )
        self.wait()
        if self.page.locator("#chart-0").bounding_box()["y"] < 0:  # charts are drawn only in view
            self.page.locator("#chart-0").scroll_into_view_if_needed()
            self.page.wait_for_timeout(500)
        name = model.charts[0].series[0]
        top = self.plotted("plot.layout.yaxis.range[1]")
        drawn = self.line(name)
        # There is more than one point a day where whole days would hide a peak.
        points_a_day = (len(drawn) - 1) // scenario.days
        np.testing.assert_allclose(drawn[::points_a_day], run.series[name], atol=top / 2000)
