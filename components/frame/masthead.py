"""The bar at the top of every page, and what stands in for a page that cannot be shown."""

from collections.abc import Iterable

from dash import Dash, html

from ..text.markup import attributes


def header(app: Dash, pages: Iterable[str]) -> html.Header:
    """Returns the top bar, with a link to each of the named pages and the shared tools."""
    home = app.get_relative_path("/")
    # assets/js/frame/address.js adds the current scenario to these links.
    links = [
        html.A(page.capitalize(), href=f"{home}{page}/", **attributes(data_page=page))
        for page in pages
    ]
    tools = [
        html.Button(name, id=f"tool-{name.lower()}")
        for name in ("Open", "Save", "Share", "Export", "Present")
    ]
    return html.Header(
        [
            html.A(["Epi", html.Span("Lever")], href=home, className="brand"),
            html.Nav(links, **attributes(aria_label="Pages")),
            html.P("Scenarios; only Calibrate forecasts.", className="caveat"),
            html.Div(tools, className="tools"),
        ],
        className="masthead",
    )


def dead_end(app: Dash, message: str) -> html.Main:
    """Returns a page that only says why the one asked for cannot be shown."""
    return html.Main(
        [
            html.H1("This page cannot be shown"),
            html.P(message, role="alert"),
            html.A("Go to the dashboard", href=app.get_relative_path("/")),
        ],
        className="dead-end",
    )
