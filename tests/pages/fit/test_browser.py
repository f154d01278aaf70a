from datetime import date, timedelta

from playwright.sync_api import expect

from epilever import Scenario, load

TRUTH = Scenario("sir", set={"beta": 0.5, "recovery": 0.1, "population": 5e4}, days=40)


def agency_file():
    """Newest first, two regions, German marks, a title and a footnote, in a Windows code page."""
    rows = [
        f"{date(2022, 3, 1) + timedelta(day):%d.%m.%Y};{region};{share * value:,.0f}".replace(
            ",", "."
        )
        for day, value in enumerate(TRUTH.run().series["infectious"])
        for region, share in (("Süd", 1), ("<b>Nord</b>", 0.2))
    ]
    return "\r\n".join(
        ["Lagebericht", "Datum;Region;Fälle", *reversed(rows), "* vorläufig"]
    ).encode("cp1252")


def upload(visitor, content):
    file = {"name": "bericht.csv", "mimeType": "text/csv", "buffer": content}
    visitor.page.locator("#data-file").set_input_files(file)


def fit(visitor):
    visitor.button("Fit").click()
    expect(visitor.page.locator("#fit-finding")).to_contain_text("The fit misses", timeout=120_000)


def test_an_agencys_file_is_read_fitted_and_carried_to_explore(visit):
    analyst = visit("/fit/sir")
    page = analyst.page
    upload(analyst, agency_file())
    expect(page.locator("#data-error")).to_contain_text("They differ in: Region")
    expect(page.locator("#data-notes")).to_contain_text("vorläufig")
    expect(page.locator("#data-rows")).to_contain_text("<b>Nord</b>")
    page.get_by_label("Region", exact=True).select_option(label="Süd")
    expect(page.locator("#data-summary")).to_contain_text("daily values, 41 days from 1 March 2022")
    expect(page.locator("#fit-0 .point")).to_have_count(41)
    fit(analyst)
    expect(page.locator("#estimates").get_by_role("row", name="Infection rate")).to_contain_text(
        "0.5 a day"
    )
    page.locator("#residuals").scroll_into_view_if_needed()
    expect(page.locator("#residuals .point")).to_have_count(41)

    page.get_by_label("Error model").select_option("poisson")
    expect(page.locator("#job-status")).to_have_text("Out of date: you have changed the method.")
    expect(analyst.button("Use these values in Explore")).to_be_hidden()
    page.get_by_label("Error model").select_option("gaussian")
    analyst.button("Use these values in Explore").click()
    expect(page.locator("#chart-0 .point")).to_have_count(41)
    fitted = load(link := analyst.link())
    assert abs(fitted["population"] - 5e4) < 20 and fitted.start_date == date(2022, 3, 1)

    stranger = visit(link.removeprefix(analyst.address))
    expect(stranger.page.locator("#chart-0 .point")).to_have_count(0)
    analyst.button("Remove data").click()
    expect(page.locator("#chart-0 .point")).to_have_count(0)


def test_the_example_is_labelled_and_takes_a_reporting_share(visit):
    visitor = visit("/fit/seir-protect")
    visitor.button("Try a synthetic example").click()
    expect(visitor.page.locator("#data-name")).to_contain_text("not real data")
    visitor.page.get_by_label("Only a share is reported").check()
    fit(visitor)
    expect(visitor.page.locator("#estimates")).to_contain_text("Share reported")


def test_a_pasted_table_asks_about_its_dates_and_takes_a_second_series(visit):
    visitor = visit("/fit/sir")
    page = visitor.page
    visitor.button("Paste").click()
    rows = (f"{day:02}/03/2022\t{9 * day}\t{day}" for day in range(1, 11))
    page.get_by_label("Pasted table").fill("\n".join(["date\till\trecovered", *rows]))
    visitor.button("Read").click()
    expect(page.locator("#data-error")).to_contain_text("read both ways")
    page.get_by_label("Order of dates").select_option(label="Day first")
    visitor.button("Match another column").click()
    expect(page.locator("#fit-1-title")).to_have_text("Recovered")
    expect(visitor.box("Horizon in days")).to_have_value("9")


def test_weekly_counts_in_a_central_european_code_page(visit):
    visitor = visit("/fit/sir")
    page = visitor.page
    counts = TRUTH.replace(days=42).run().series["new_infections"][1:].reshape(6, 7).sum(axis=1)
    rows = (f"2022-W{10 + week};{count:.0f}" for week, count in enumerate(counts))
    upload(visitor, "\n".join(["Týden;Počet", *rows]).encode("cp1250"))
    page.get_by_label("Alphabet").select_option(label="Central European")
    expect(page.locator("#data-summary")).to_contain_text(
        "“Počet”: weekly values, ISO weeks, 6 weeks"
    )
    page.get_by_label("Series", exact=True).select_option("new_infections")
    page.get_by_label("Values", exact=True).select_option("Counts by week starting")
    expect(visitor.box("Horizon in days")).to_have_value("42")
    fit(visitor)
    expect(page.locator("#fit-finding")).to_contain_text("the 6 observations")
    visitor.button("Use these values in Explore").click()
    expect(page.locator("#chart-0 .point")).to_have_count(6)
    fitted = load(visitor.link())
    assert fitted.start_date == date(2022, 3, 6) and abs(fitted["beta"] - 0.5) < 0.01


def test_a_file_over_the_limit_is_refused_without_being_sent(visit, tmp_path):
    visitor = visit("/fit/sir")
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(51 * 2**20)
    visitor.page.locator("#data-file").set_input_files(tmp_path / "big.csv")
    expect(visitor.page.locator("#data-error")).to_contain_text("over 50 MB")
    assert not [post for post in visitor.posts if "/tools/" in post.url]


def test_a_fit_outlasts_the_same_file_a_wrong_file_and_a_reload_and_is_what_is_saved(visit):
    visitor = visit("/fit/sir")
    page, curve = visitor.page, TRUTH.run().series["infectious"]
    table = "\n".join(["day,Fälle", *(f"{day},{x:.0f}" for day, x in enumerate(curve))]).encode(
        "cp1252"
    )
    upload(visitor, table)
    fit(visitor)
    upload(visitor, table)
    expect(page.locator("#data")).to_have_attribute("aria-busy", "false")
    upload(visitor, b"hello")
    expect(page.locator("#data-error")).to_contain_text("was not loaded")
    visitor.link()
    page.reload()
    expect(page.locator("#fit-finding")).to_contain_text("The fit misses")
    expect(page.locator("#data-summary")).to_contain_text("“Fälle”: daily values, 41 days")
    assert "that was found" in visitor.save_as("Fitted")
    assert abs(load(visitor.link())["beta"] - 0.5) < 0.01
    assert load(page.url).name == "" and load(page.url)["beta"] == 0.6


def test_weeks_without_a_year_and_blanks_are_settled_in_place_and_outlast_another_model(visit):
    visitor = visit("/fit/sir")
    page = visitor.page
    upload(visitor, b"week,rate per 100k,cases\n1,0.5,3\n2,,\n3,0.9,8\n4,2.5,21\n5,4.5,40\n")
    page.get_by_label("Year of the first row").select_option("2026")
    expect(page.locator("#data-doubts")).to_contain_text("biases a fit upward")
    page.get_by_label("Counted in").select_option(label="MMWR weeks, from Sunday")
    page.get_by_label("A blank means").select_option(label="Zero")
    summary = "“cases”: weekly values, MMWR weeks, 5 weeks from 4 January 2026."
    expect(page.locator("#data-summary")).to_have_text(summary)
    expect(page.get_by_label("Values", exact=True)).to_have_value("Counts by week starting")
    visitor.open("/fit/seir")
    expect(page.locator("#data-summary")).to_have_text(summary)
    expect(page.locator("#fit-0 .point")).to_have_count(5)


def test_a_line_list_is_counted_and_a_wrong_match_is_called_poor(visit):
    visitor = visit("/fit/sir")
    page = visitor.page
    days = [day for day in range(1, 21) for _ in range(9 if day % 2 else 2)]
    upload(
        visitor,
        "\n".join(
            ["id,onset,age", *(f"p{k},2024-05-{d:02},{k % 70}" for k, d in enumerate(days))]
        ).encode(),
    )
    expect(page.locator("#data-error")).to_contain_text("count the rows")
    page.get_by_label("Rows of one date").select_option(label="Count them: each is a case")
    expect(page.locator("#data-summary")).to_contain_text("daily counts of rows, 20 days")
    page.get_by_label("Series", exact=True).select_option("recovered")
    expect(page.locator("#fit-advice")).to_contain_text(
        "is a running total, but its data often fall"
    )
    fit(visitor)
    expect(page.locator("#fit-finding")).to_contain_text("A poor fit")


def test_one_models_example_does_not_follow_to_another(visit):
    visitor = visit("/fit/sir")
    visitor.button("Try a synthetic example").click()
    expect(visitor.page.locator("#data-summary")).to_contain_text("synthetic_infectious")
    visitor.wait()
    visitor.open("/fit/masks")
    visitor.button("Try a synthetic example").click()
    expect(visitor.page.locator("#data-summary")).to_contain_text("synthetic_active")
    visitor.wait()
    assert load(visitor.link()).days == Scenario("masks").days
