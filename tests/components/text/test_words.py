import pytest
from dash import html

from epilever.components.text import words
from epilever.components.text.markup import markup


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [
        (0, 3, "0"),
        (786.2, 2, "790"),
        (-1996, 2, "−2,000"),
        (0.002709, 3, "0.00271"),
        (99.96, 3, "100"),
        (999_960, 4, "1 million"),
        (2_614_694, 4, "2.615 million"),
        (4.928e-8, 3, "4.93 × 10⁻⁸"),
        (float("nan"), 3, "undefined"),
    ],
)
def test_numbers(value, digits, text):
    assert words.number(value, digits) == text


def test_text_stays_text_in_markup():
    assert markup(html.P(["<b>", html.Br()], title='"x', hidden=False)) == (
        '<p title="&#34;x">&lt;b&gt;<br></p>'
    )
