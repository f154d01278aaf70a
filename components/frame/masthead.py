"""The bar at the top of every page, and what stands in for a page that cannot be shown."""

from collections.abc import Mapping, Sequence

from dash import Dash, html

from ..text.markup import attributes


def header(app: Dash, labels: Mapping[str, str], in_top_bar: Sequence[str]) -> html.Header:
    """Returns the top bar, with a link to each page and the shared tools.

    `labels` are by the page's name. The pages that are not `in_top_bar` go in the menu "More".
    """
    home = app.get_relative_path("/")
    # assets/js/frame/address.js adds the current scenario to these links.
    links = {
        page: html.A(label, href=f"{home}{page}/", **attributes(data_page=page))
        for page, label in labels.items()
    }
    shown_links = [links[page] for page in in_top_bar]
    menu = _menu([link for page, link in links.items() if page not in in_top_bar])
    tools = [
        html.Button(name, id=f"tool-{name.lower()}")
        for name in ("Open", "Save", "Share", "Export", "Present")
    ]
    return html.Header(
        [
            html.A(["Epi", html.Span("Lever")], href=home, className="brand"),
            html.Nav([*shown_links, menu], **attributes(aria_label="Pages")),
            html.P("What-if scenarios, not forecasts", className="caveat"),
            html.Div(tools, className="tools"),
        ],
        className="masthead",
    )


def _menu(links: list[html.A]) -> html.Div:
    """Returns the button "More" and the links that it unfolds (assets/js/frame/menu.mjs)."""
    folding = attributes(aria_expanded="false", aria_controls="nav-menu")
    button = html.Button("More", id="nav-more", **folding)
    return html.Div([button, html.Div(links, id="nav-menu", hidden=True)], className="nav-more")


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
