"""Sliders under a finger, which the browser is told of as a touch screen would."""

import pytest

from epilever import Scenario, load

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}


def swipe(page, slider, across, down):
    slider.scroll_into_view_if_needed()
    box, screen = slider.bounding_box(), page.context.new_cdp_session(page)
    x, y = box["x"] + 0.7 * box["width"], box["y"] + box["height"] / 2
    for step in range(11 if across or down else 1):
        point = {"x": x + across * step / 10, "y": y + down * step / 10}
        kind = "touchMove" if step else "touchStart"
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


@pytest.mark.parametrize(
    ("across", "down", "moved"), [(0, -120, False), (25, -120, False), (-60, 4, True), (0, 0, True)]
)
def test_only_a_drag_along_a_slider_or_a_tap_moves_it(visit, across, down, moved):
    visitor = visit("/explore/age-policy", **PHONE)
    slider = visitor.slider("Vaccination, 18 to 59")
    before = slider.input_value()
    swipe(visitor.page, slider, across, down)
    visitor.page.wait_for_timeout(500)
    visitor.wait()
    assert (slider.input_value() != before) == moved
    assert visitor.button("Undo").is_enabled() == moved
    assert (load(visitor.link()) != Scenario()) == moved
