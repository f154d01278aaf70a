"""A model's flow diagram, as SVG, from its flows.

Compartments with one label, such as an age-structured family, share a box. A dot on an arrow shows
that the levers of one of the model's sections are in that flow's rate.

A point is a complex number x + iy, in pixels with y downwards. So sums and lengths come free, and
multiplying by 1j turns a direction through a right angle.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from markupsafe import Markup

from ...models.declaration import (
    Compartment,
    Flow,
    Model,
    Parameter,
    Section,
    Stock,
    Window,
    quantities_in,
)
from ..charts import theme

Point = complex

#: More boxes or arrows than these could not be read.
MOST_BOXES = 40
MOST_ARROWS = 120

BOX_WIDTH = 132
BOX_HEIGHT = 38
COLUMN_WIDTH = 215
ROW_HEIGHT = 88
#: From a box's centre to the start of an arrow from outside the model, which is on its left.
FROM_OUTSIDE = -(BOX_WIDTH / 2 + 70)
#: From a box's centre to the tip of an arrow that leaves the model, which is below it.
TO_OUTSIDE = (BOX_HEIGHT / 2 + 44) * 1j
#: How far an arrow keeps from the boxes that it passes.
PASSING_GAP = 9
#: How far an arrow stops short of the boxes that it joins.
END_GAP = 3
#: How far each arrow of a pair in opposite directions is moved aside.
TWO_WAY_SHIFT = 12
#: How far an arrow may bow out to pass other boxes, in the order in which these are tried.
BOWS = range(0, 500, 20)
#: An arrow's curve is worked out in this many pieces.
CURVE_PIECES = 200
#: The distance between the centres of the dots on one arrow.
DOT_SPACING = 11
#: The distance from an arrow to its label.
LABEL_GAP = 10

PICTURE = Markup(
    '<svg class="diagram" role="img" aria-label="Flows: {spoken}" '
    'viewBox="{left:.0f} {top:.0f} {width} {height}" width="{width}">'
    '<marker id="arrowhead" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="6.5" '
    'markerHeight="6.5" orient="auto"><polygon points="0,0 8,4 0,8"/></marker>{content}</svg>'
)
BOX = Markup(
    '<g class="{kind}" transform="translate({x:.0f} {y:.0f})"><rect x="{left}" y="{top}" '
    'width="{width}" height="{height}" rx="7"/>'
    '<text y="4.5" text-anchor="middle">{label}</text></g>'
)
ARROW = Markup('<path d="M{points}" marker-end="url(#arrowhead)"/>')
DOT = Markup(
    '<circle cx="{x:.1f}" cy="{y:.1f}" r="5" style="fill:{colour}"><title>{title}</title></circle>'
)
LABEL = Markup('<text class="flow" x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{label}</text>')


class DiagramBox(NamedTuple):
    """The box of all the stocks that have one label. `stock` is the first of them."""

    stock: Stock
    column: float
    row: float

    @property
    def centre(self) -> Point:
        return complex(self.column * COLUMN_WIDTH, self.row * ROW_HEIGHT)


class ArrowEnds(NamedTuple):
    """The labels of the boxes that an arrow joins. None stands for outside the model."""

    source: str | None
    target: str | None


@dataclass
class Arrow:
    """All the flows from one box to another."""

    label: str = ""
    #: The sections whose levers act on those flows. Each gets a dot.
    sections: list[Section] = field(default_factory=list)


def diagram(model: Model) -> tuple[Markup, list[Section]]:
    """Returns the picture, and the sections that have dots in it."""
    boxes = _place_boxes(model)
    arrows = _gather_arrows(model)
    if len(boxes) > MOST_BOXES or len(arrows) > MOST_ARROWS:
        return Markup('<p class="caption">It has too many states or flows to draw.</p>'), []

    parts = []
    points_in_view = []
    for ends, arrow in arrows.items():
        is_two_way = all(ends) and ArrowEnds(ends.target, ends.source) in arrows
        points = _route(ends, boxes, is_two_way)
        parts.append(_arrow_markup(model, arrow, points))
        points_in_view += points
    to_corner = complex(BOX_WIDTH, BOX_HEIGHT) / 2
    for box in boxes.values():
        parts.append(_box_markup(box))
        points_in_view += [box.centre - to_corner, box.centre + to_corner]

    spoken = "; ".join(
        f"{source or 'outside'} to {target or 'outside'}" for source, target in arrows
    )
    dotted = {section for arrow in arrows.values() for section in arrow.sections}
    picture = _picture(parts, points_in_view, spoken)
    return picture, [section for section in model.sections if section in dotted]


# What is drawn


def _place_boxes(model: Model) -> dict[str, DiagramBox]:
    """Returns the boxes by label.

    A box is at the (column, row) that its stock declares as `place`. Without one, it takes the
    first free row in the column after that of the box which flows into it, or else in column 0.
    """
    boxes: dict[str, DiagramBox] = {}
    for flow in model.flows:
        source = flow.source or next(iter(flow.origins), None)
        column = 0.0
        for stock in (source, flow.target):
            if not stock:
                continue
            if stock.label not in boxes:
                place = stock.place or (column, _first_free_row(boxes, column))
                boxes[stock.label] = DiagramBox(stock, *place)
            column = boxes[stock.label].column + 1
    return boxes


def _first_free_row(boxes: Mapping[str, DiagramBox], column: float) -> int:
    taken = {box.row for box in boxes.values() if box.column == column}
    return next(row for row in range(len(taken) + 1) if row not in taken)


def _gather_arrows(model: Model) -> dict[ArrowEnds, Arrow]:
    """Returns one arrow for all flows from one box to another, with their first label."""
    arrows: dict[ArrowEnds, Arrow] = {}
    for flow in model.flows:
        if not flow.drawn:
            continue
        sections = _lever_sections(flow) if model.origin.has_chosen_levers else []
        target_label = flow.target.label if flow.target else None
        for source in flow.origins or (flow.source,):
            ends = ArrowEnds(source.label if source else None, target_label)
            if ends.source == ends.target:  # it stays within one box
                continue
            arrow = arrows.setdefault(ends, Arrow())
            arrow.label = arrow.label or flow.label
            arrow.sections = list(dict.fromkeys([*arrow.sections, *sections]))
    return arrows


def _lever_sections(flow: Flow) -> list[Section]:
    """Returns the section of each lever in a flow's rate. For a `Window`, that of its `start`."""
    sections = []
    for quantity in quantities_in(flow.rate):
        parameter = quantity.start if isinstance(quantity, Window) else quantity
        if isinstance(parameter, Parameter) and parameter.lever:
            sections.append(parameter.section)
    return sections


# Where the arrows go


def _route(ends: ArrowEnds, boxes: Mapping[str, DiagramBox], is_two_way: bool) -> list[Point]:
    """Returns points along the straightest curve between two boxes' edges that avoids the rest.

    If none of the `BOWS` avoids them all, the widest is used.
    """
    if ends.source:
        start = boxes[ends.source].centre
    else:
        assert ends.target
        start = boxes[ends.target].centre + FROM_OUTSIDE
    end = boxes[ends.target].centre if ends.target else start + TO_OUTSIDE
    centres = [box.centre for box in boxes.values()]
    joined = [centre for centre in centres if centre in (start, end)]
    obstacles = [centre for centre in centres if centre not in (start, end)]

    if is_two_way:
        shift = TWO_WAY_SHIFT * 1j * (end - start) / abs(end - start)
        start += shift
        end += shift
    middle = (start + end) / 2
    sideways = 1j * (end - start) / abs(end - start)
    outwards = middle - sum(centres) / len(centres)
    if (outwards / sideways).real < 0:  # bow away from the middle of the diagram, which is crowded
        sideways = -sideways

    for bow in BOWS:
        curve = _bezier_curve(start, middle + bow * sideways, end)
        if not any(_is_near_a_box(point, obstacles, PASSING_GAP) for point in curve[::4]):
            break
    return [point for point in curve if not _is_near_a_box(point, joined, END_GAP)]


def _bezier_curve(start: Point, control: Point, end: Point) -> list[Point]:
    times = (k / CURVE_PIECES for k in range(CURVE_PIECES + 1))
    return [(1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end for t in times]


def _is_near_a_box(point: Point, centres: Sequence[Point], gap: float) -> bool:
    """Returns whether a point is in, or within `gap` of, a box at any of these centres."""
    for centre in centres:
        offset = point - centre
        if abs(offset.real) < BOX_WIDTH / 2 + gap and abs(offset.imag) < BOX_HEIGHT / 2 + gap:
            return True
    return False


# SVG


def _arrow_markup(model: Model, arrow: Arrow, points: list[Point]) -> Markup:
    """Returns an arrow along these points, with its dots and its label."""
    corners = [*points[:-1:3], points[-1]]
    parts = [ARROW.format(points="L".join(f"{at.real:.1f},{at.imag:.1f}" for at in corners))]

    # The dots go with the label, half way along. Without one, they go near the source.
    index = len(points) // 2 if arrow.label else len(points) // 5
    spot = points[index]
    heading = points[index + 1] - spot
    heading /= abs(heading)
    for k, section in enumerate(arrow.sections):
        dot = spot + DOT_SPACING * heading * (k - (len(arrow.sections) - 1) / 2)
        colour = theme.css_colour(theme.section_colour(model, section))
        parts.append(DOT.format(x=dot.real, y=dot.imag, colour=colour, title=section.label))
    parts.append(_label_markup(arrow.label, spot, heading))
    return Markup().join(parts)


def _label_markup(label: str, spot: Point, heading: Point) -> Markup:
    """Returns a label beside a steep arrow, or above any other. `heading` has a length of 1."""
    x = spot.real
    y = spot.imag
    if heading.imag > 0.8:  # steeply down
        return LABEL.format(x=x - LABEL_GAP, y=y + 4, anchor="end", label=label)
    if heading.imag < -0.8:
        return LABEL.format(x=x + LABEL_GAP, y=y + 4, anchor="start", label=label)
    return LABEL.format(x=x, y=y - LABEL_GAP, anchor="middle", label=label)


def _box_markup(box: DiagramBox) -> Markup:
    """Returns a box, whose class says whether it holds people."""
    return BOX.format(
        kind="people" if isinstance(box.stock, Compartment) else "things",
        x=box.centre.real,
        y=box.centre.imag,
        left=-BOX_WIDTH / 2,
        top=-BOX_HEIGHT / 2,
        width=BOX_WIDTH,
        height=BOX_HEIGHT,
        label=box.stock.label,
    )


def _picture(parts: Sequence[Markup], points_in_view: Sequence[Point], spoken: str) -> Markup:
    """Returns the whole SVG, with a margin around the points. `spoken` is for screen readers."""
    xs = [point.real for point in points_in_view]
    ys = [point.imag for point in points_in_view]
    left = min(xs) - 24
    top = min(ys) - 20
    return PICTURE.format(
        spoken=spoken,
        left=left,
        top=top,
        width=math.ceil(max(xs) + 12 - left),
        height=math.ceil(max(ys) + 12 - top),
        content=Markup().join(parts),
    )
