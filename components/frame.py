"""What surrounds every page."""

from dash import Dash, html


def header(app: Dash) -> html.Header:
    home = app.get_relative_path("/")
    return html.Header(
        [
            html.A(["Epi", html.Span("Lever")], href=home, className="brand"),
            html.P("These are scenarios, not forecasts.", className="caveat"),
        ],
        className="masthead",
    )


def dead_end(app: Dash, message: str) -> html.Main:
    """In place of a page that cannot be shown."""
    return html.Main(
        [
            html.H1("This link does not open"),
            html.P(message, role="alert"),
            html.A("Go to the dashboard", href=app.get_relative_path("/")),
        ],
        className="dead-end",
    )
