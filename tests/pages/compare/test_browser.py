"""Saving, comparing, sharing, exporting and printing scenarios, in a browser."""

import csv
import io
import json
import re
from xml.etree import ElementTree

import openpyxl
import pypdf
import pytest
from playwright.sync_api import expect

from epilever import Comparison, Scenario, load, load_comparison, to_dict, to_link
from epilever.components.text.words import figure

SIR = Scenario("sir")
# As a browser holds a scenario in format 1. Never edit it: it must open in every later release.
FORMAT_1_IN_STORAGE = (
    '{"format":1,"name":"Good","model":"sir","preset":"city","days":90,"start_date":null,"set":'
    '{"beta":0.5,"recovery":0.04,"population":1000000,"start_infectious":200},'
    '"changes":[{"day":7,"set":{"beta":0.1}}]}'
)


def storing_script(*scenarios, **texts):
    """Returns a script that fills the browser's storage once, as an earlier visit would have."""
    entries = {str(k): json.dumps(to_dict(scenario)) for k, scenario in enumerate(scenarios)}
    entries |= texts
    return f"""if (!localStorage.visited)
      for (const [key, text] of Object.entries({json.dumps(entries)}))
        localStorage["epilever.scenario." + key] = localStorage.visited = text;"""


def storage(visitor):
    return visitor.page.evaluate(
        "Object.keys(localStorage).filter(key => key.startsWith('epilever.scenario.')).sort()"
        ".map(key => localStorage[key])"
    )


def compared_names(visitor):
    return visitor.page.locator("#outcomes tbody bdi")


def test_three_scenarios_are_compared_shared_and_printed(visit, tmp_path):
    analyst = visit()
    analyst.save_as("Today")
    analyst.type("Tracing, under 18 (%)", "70")
    analyst.save_as("School tracing")
    analyst.type("Contacts, 18 to 59 (%)", "60")
    analyst.save_as("Both")
    analyst.go_to("Decide")
    expect(compared_names(analyst)).to_have_text(["Today", "School tracing", "Both"])
    both = Scenario(set={"tracing_young": 0.7, "contact_adult": 0.6}, name="Both")
    expect(analyst.page.locator("#outcomes tbody tr").last).to_contain_text(
        figure(both.run().outcome())
    )
    expect(analyst.page.locator("#differing tbody tr")).to_have_count(2)
    analyst.page.get_by_label("Reference", exact=True).select_option(label="School tracing")
    analyst.page.get_by_role("searchbox").fill("case infectious")
    analyst.button("+ How long a case is infectious").click()
    analyst.button("Log").click()
    expect(analyst.page.locator("#odds tbody tr").last).to_contain_text("over 95%")
    analyst.wait()
    link = analyst.link()
    assert load_comparison(link).scenarios[2] == both

    colleague = visit(link.removeprefix(analyst.address))
    texts = "#compare-finding, #support, #frontier, #advice, main table"
    assert (
        colleague.page.locator(texts).all_inner_texts()
        == analyst.page.locator(texts).all_inner_texts()
    )
    assert colleague.link() == link and storage(colleague) == []

    (tmp_path / "brief.html").write_bytes(colleague.export("HTML")[1])
    colleague.page.context.set_offline(True)
    paper = colleague.page.context.new_page()
    paper.goto((tmp_path / "brief.html").as_uri())
    assert (
        paper.locator("script, link, img").count() == 0 and paper.locator("figure svg").count() == 3
    )
    for size in ("A4", "Letter"):
        pages = pypdf.PdfReader(io.BytesIO(paper.pdf(format=size))).pages
        assert len(pages) == 3
        assert "Ranges used" in pages[0].extract_text() and "Limits" in pages[2].extract_text()
    assert paper.get_by_role("link").get_attribute("href") == link


def test_print_hands_the_report_to_the_browser(visit):
    visitor = visit(
        "/explore/sir",
        script="window.print = () => (top.document.title = document.body.textContent)",
    )
    visitor.button("Export").click()
    visitor.button("Print").click()
    expect(visitor.page).to_have_title(re.compile("Headline figures"))


def test_options_are_copied_renamed_removed_and_restored_with_one_line_for_undo(visit):
    fast = SIR.replace(set={"beta": 0.9}, name="Fast", changes=[(9, {"beta": 0.1})])
    visitor = visit(
        "/compare/sir",
        script=storing_script(SIR.replace(name="Usual"), fast, Scenario(name="Ages")),
    )
    before = storage(visitor)
    visitor.button("Copy Fast").click()
    visitor.type("Name of Fast (2)", "Faster")
    expect(compared_names(visitor)).to_have_text(["Usual", "Fast", "Faster"])
    reference = visitor.page.get_by_label("Reference", exact=True)
    reference.select_option(label="Fast")
    visitor.button("Remove Faster").click()
    visitor.page.get_by_label("Compare Fast", exact=True).click()
    visitor.button("Delete Fast").click()
    expect(compared_names(visitor)).to_have_text(["Usual"])
    expect(visitor.page.locator("#notices")).to_be_empty()
    for message in ("Deleted “Fast”", "Removed “Fast”", "Removed “Faster”"):
        expect(visitor.page.locator("#undo-line")).to_contain_text(message)
        visitor.button("Undo").click()
    expect(compared_names(visitor)).to_have_text(["Usual", "Fast", "Faster"])
    assert storage(visitor) == before
    visitor.go_to("Explore")
    visitor.go_to("Decide")
    expect(compared_names(visitor)).to_have_text(["Usual", "Fast", "Faster"])
    expect(reference).to_have_value("2")

    visitor.page = visitor.page.context.new_page()  # a later visit
    visitor.open("/")
    visitor.button("Open").click()
    listed = visitor.page.locator("#open-list strong")
    expect(listed).to_have_text(["sir: Usual, Fast, Faster", "Ages", "Fast", "Usual"])
    visitor.button("Open Fast").click()
    visitor.page.wait_for_url("**/explore/sir*")
    visitor.assert_shows(fast)


def test_one_click_loads_the_published_policies_or_the_variants(visit):
    visitor = visit("/compare/")
    visitor.button("The 5 published policies").last.click()
    expect(compared_names(visitor)).to_have_text(
        ["Benchmark", "More vaccine", "More boosters", "Less distancing", "Less tracing"]
    )
    visitor.unfold("ready set")
    visitor.button("Delta against Omicron").first.click()
    expect(visitor.page.locator("#differences")).to_contain_text("start dates differ")
    visitor.page.locator("#second").scroll_into_view_if_needed()
    expect(visitor.page.locator("#second .js-line")).to_have_count(2)


@pytest.mark.parametrize("zone", ["America/Los_Angeles", "Pacific/Auckland"])
def test_the_peak_has_one_date_in_tile_hover_csv_and_report(visit, zone):
    visitor = visit(timezone_id=zone)
    expect(visitor.page.locator("#tile-1-when")).to_have_text("on 7 Dec 2021")
    area = visitor.page.locator("#chart-0 .nsewdrag").bounding_box()
    visitor.page.mouse.move(area["x"] + area["width"] * 36 / 90, area["y"] + 60)
    expect(visitor.page.locator("#chart-0 .hoverlayer")).to_contain_text("7 Dec 2021")
    expect(visitor.page.locator("#chart-0 .hoverlayer")).to_contain_text("15,014")
    rows = csv.DictReader(io.StringIO(visitor.export("CSV")[1].decode("utf-8-sig")))
    assert max(rows, key=lambda row: float(row["severe"]))["date"] == "2021-12-07"
    assert b"on 7 Dec 2021" in visitor.export("HTML")[1]


def test_edit_reload_go_back_and_a_second_tab_agree(visit):
    visitor = visit("/explore/sir")
    visitor.type("Infection rate", "0.3")
    edited = SIR.replace(set={"beta": 0.3})
    visitor.go_to("Decide")
    visitor.page.get_by_label("Add an option").select_option(label="The scenario from Explore")
    assert load_comparison(visitor.link()).scenarios[0].key == edited.key
    visitor.page.reload()
    expect(compared_names(visitor)).to_have_text(["From Explore"])
    visitor.page.go_back()
    for _ in range(2):
        visitor.assert_shows(edited)
        expect(visitor.box("Infection rate")).to_have_value("0.3")
        link = visitor.link()
        assert load(link) == edited
        visitor.page = visitor.page.context.new_page()
        visitor.page.goto(link)


def test_a_cut_off_comparison_and_an_unknown_key_give_notices(visit):
    link = to_link(Comparison([SIR, SIR.replace(set={"beta": 0.3}), SIR]), "")
    notices = visit(link[: link.index("&3.")] + "&1.betta=1").page.locator("#notices")
    for phrase in ("cut off", "should hold '3' scenarios", "Scenario 1: Unknown parameter 'betta'"):
        expect(notices).to_contain_text(phrase)


def test_a_reference_with_no_cases_and_two_scenarios_of_one_name(visit):
    visitor = visit("/explore/sir?start_infectious=0&format=1")
    visitor.save_as("Plan")
    visitor.button("Reset").click()
    assert "Plan (2)" in visitor.save_as("Plan")
    visitor.go_to("Decide")
    expect(compared_names(visitor)).to_have_text(["Plan", "Plan (2)"])
    change = visitor.page.locator("#outcomes [data-tone]").first
    expect(change).to_have_text(f"+{figure(SIR.run().outcome())}")


def test_names_stay_text_everywhere(visit):
    names = ["<script>top.hit=1</script><img src=x>", "=1+1", "封鎖 <b>إغلاق</b>"]
    visitor = visit("/explore/sir")
    for name, file in zip(
        names, ["script top.hit=1 script img src=x", "=1+1", "封鎖 b إغلاق b"], strict=True
    ):
        visitor.save_as(name)
        expect(visitor.page.locator("#scenario-name")).to_have_text(name)
        assert visitor.export("CSV")[0] == f"{file}.csv"
    visitor.go_to("Decide")
    expect(compared_names(visitor)).to_have_text(names)
    visitor.page.locator("#chosen").scroll_into_view_if_needed()
    visitor.page.locator("#chosen .nsewdrag").hover(force=True)
    expect(visitor.page.locator("#chosen .hoverlayer")).to_contain_text(names[2])
    visitor.button("Show which levers matter most in each option").click()
    visitor.wait()
    picture = ElementTree.fromstring(visitor.export("What matters most in each as SVG")[1])
    assert all(name in "".join(picture.itertext()) for name in names)
    sheet = openpyxl.load_workbook(io.BytesIO(visitor.export("Excel")[1]))["Inputs"]
    assert [(cell.value, cell.data_type) for cell in sheet[1][3:]] == [
        (name, "s") for name in names
    ]
    visitor.page.set_content(visitor.export("HTML")[1].decode())
    expect(visitor.page.locator(".choices bdi")).to_have_text(names)
    assert visitor.page.evaluate("top.hit") is None


def test_every_kind_of_chart_exports_as_png_and_svg(visit):
    for path, titles in {
        "/explore/sir?view.panels=apart&format=1": [
            "Reproduction number",
            "What matters most here",
        ],
        "/sensitivity/sir": ["Every series against every input"],
    }.items():
        visitor = visit(path)
        for title in titles:
            name, png = visitor.export(f"{title} as PNG")
            assert name == f"{title}.png" and png.startswith(b"\x89PNG") and len(png) > 15_000
            assert title in "".join(
                ElementTree.fromstring(visitor.export(f"{title} as SVG")[1]).itertext()
            )


def test_a_link_too_long_for_a_proxy_offers_the_file_and_still_reloads(visit):
    changes = [(day, {"beta": 0.1 + day / 997, "recovery": 0.1 - day / 9973}) for day in range(100)]
    long = SIR.replace(changes=changes)
    visitor = visit()
    visitor.open_file(json.dumps(to_dict(long)).encode("utf-16"))
    visitor.page.wait_for_url("**/explore/sir#*")
    visitor.page.reload()
    visitor.assert_shows(long)
    visitor.button("Share").click()
    expect(visitor.page.locator("#share-long")).to_be_visible()
    expect(visitor.button("Copy link")).to_be_hidden()
    with visitor.page.expect_download() as download:
        visitor.button("Download file").click()
    assert load(download.value.path()) == long


def test_bad_files_name_the_cause(visit):
    visitor = visit("/explore/sir")
    for content, cause in {
        b'{"format": 1, "mod': "not valid JSON at line 1",
        b'{"format": 4, "model": "sir"}': "newer EpiLever",
        b"": "it is empty",
        b" " * 2**21: "over 1 MB",
    }.items():
        visitor.open_file(content)
        expect(visitor.page.locator("#notices")).to_contain_text(cause)
    visitor.expect_refusals()


def test_damaged_and_newer_saved_scenarios_are_kept_beside_the_others(visit):
    script = storing_script(w=FORMAT_1_IN_STORAGE, x="{oops", y='{"format": 4}')
    visitor = visit("/compare/sir", script=script)
    expect(compared_names(visitor)).to_have_text(["Good"])
    visitor.button("Open").click()
    expect(visitor.page.locator("#open-list")).to_contain_text("Damaged in storage")
    expect(visitor.page.locator("#open-list")).to_contain_text("Saved by a newer EpiLever")
    assert {"{oops", '{"format": 4}'} < set(storage(visitor))
    visitor.button("Open Good").click()
    visitor.page.wait_for_url("**/explore/sir*")
    visitor.assert_shows(SIR.replace(set={"beta": 0.5}, days=90, changes=[(7, {"beta": 0.1})]))


def test_full_storage_says_so_and_loses_nothing(visit):
    visitor = visit("/explore/sir", script=storing_script(SIR.replace(name="Old")))
    before = storage(visitor)
    visitor.page.evaluate("""() => { for (let size = 2 ** 23, k = 0; size >= 1; k++)
        try { localStorage["filler" + k] = "x".repeat(size); } catch { size /= 2; } }""")
    assert "storage is full" in visitor.save_as("New")
    assert storage(visitor) == before


def test_blocked_storage_says_so_and_the_pages_still_work(visit):
    script = """for (const name of ["localStorage", "sessionStorage"]) Object.defineProperty(
        window, name, { get() { throw new DOMException("Denied", "SecurityError"); } });"""
    visitor = visit("/compare/sir", script=script)
    expect(visitor.page.locator("#notices")).to_contain_text("blocks storage")
    visitor.page.get_by_label("Add an option").select_option(label="The scenario from Explore")
    expect(compared_names(visitor)).to_have_text(["From Explore"])
