"""A model's flow diagram, as SVG, from its flows.

Compartments with one label, such as an age-structured family, share a box. A dot on an arrow shows
that a measure's levers are in that flow's rate.
"""

import math
from dataclasses import dataclass, field

from markupsafe import Markup

from ...models.declaration import (
    Compartment,
    Model,
    Parameter,
    Section,
    Stock,
    Window,
    quantities_in,
)
from ..charts import theme

WIDTH, HEIGHT, COLUMN, ROW = 132, 38, 215, 88
#: How far an arrow may bow out to pass other boxes.
LARGEST_BOW = 500
MOST_BOXES = 40

Point = complex  # x + iy: sums, lengths and right angles come free


@dataclass
class Arrow:
    label: str = ""
    measures: dict[Section, None] = field(default_factory=dict)


def _arrows(model: Model) -> dict[tuple[str | None, str | None], Arrow]:
    arrows: dict[tuple[str | None, str | None], Arrow] = {}
    for flow in (flow for flow in model.flows if flow.drawn):
        used = [q.start if isinstance(q, Window) else q for q in quantities_in(flow.rate)]
        for source in (*flow.origins,) or (flow.source,):
            ends = (source.label if source else None, flow.target.label if flow.target else None)
            if ends[0] == ends[1]:  # within one box
                continue
            arrow = arrows.setdefault(ends, Arrow())
            arrow.label = arrow.label or flow.label
            arrow.measures |= {
                q.section: None
                for q in used
                if isinstance(q, Parameter) and q.lever and not model.text
            }
    return arrows


def _boxes(model: Model) -> dict[str, tuple[Stock, Point]]:
    """Each box's centre: its declared place, or the first free row one column after its source."""
    places: dict[str, tuple[Stock, tuple[float, float]]] = {}
    for flow in model.flows:
        column = 0.0
        for stock in filter(None, (flow.source or next(iter(flow.origins), None), flow.target)):
            if stock.label not in places:
                taken = {place for _, place in places.values()}
                row = next(row for row in range(len(taken) + 1) if (column, row) not in taken)
                places[stock.label] = (stock, stock.place or (column, row))
            column = places[stock.label][1][0] + 1
    return {label: (s, complex(x * COLUMN, y * ROW)) for label, (s, (x, y)) in places.items()}


def _inside(point: Point, centre: Point, margin: float) -> bool:
    offset = point - centre
    return abs(offset.real) < WIDTH / 2 + margin and abs(offset.imag) < HEIGHT / 2 + margin


def _route(start: Point, end: Point, centres: list[Point], two_way: bool) -> list[Point]:
    """Points along the straightest curve that passes no other box, less those in its own two."""
    if two_way:  # the two directions keep apart
        shift = 12j * (end - start) / abs(end - start)
        ends, start, end = (start, end), start + shift, end + shift
    else:
        ends = (start, end)
    middle, across = (start + end) / 2, 1j * (end - start) / abs(end - start)
    if ((middle - sum(centres) / len(centres)) / across).real < 0:
        across = -across  # bow away from the crowd
    for bow in range(0, LARGEST_BOW, 20):
        control = middle + bow * across
        times = (k / 200 for k in range(201))
        curve = [(1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end for t in times]
        others = [centre for centre in centres if centre not in ends]
        if not any(_inside(point, centre, 9) for point in curve[::4] for centre in others):
            break
    own = [centre for centre in ends if centre in centres]
    return [point for point in curve if not any(_inside(point, centre, 3) for centre in own)]


def _arrow_markup(model: Model, arrow: Arrow, points: list[Point]) -> Markup:
    path = "L".join(f"{point.real:.1f},{point.imag:.1f}" for point in (*points[:-1:3], points[-1]))
    drawn = Markup('<path d="M{}" marker-end="url(#arrowhead)"/>').format(path)
    index = len(points) // (2 if arrow.label else 5)
    middle, heading = points[index], points[index + 1] - points[index]
    heading /= abs(heading)
    for k, section in enumerate(arrow.measures):
        dot = middle + 11 * heading * (k - (len(arrow.measures) - 1) / 2)
        colour = theme.css_colour(theme.measure_colour(model, section))
        circle = Markup(
            '<circle cx="{:.1f}" cy="{:.1f}" r="5" style="fill:{}"><title>{}</title></circle>'
        )
        drawn += circle.format(dot.real, dot.imag, colour, section.label)
    upright = abs(heading.imag) > 0.8
    side = 1 if heading.imag > 0 else -1
    at = middle + (-10 * side + 4j if upright else -10j)
    anchor = ("end" if side > 0 else "start") if upright else "middle"
    text = Markup('<text class="flow" x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>')
    return drawn + text.format(at.real, at.imag, anchor, arrow.label)


def diagram(model: Model) -> tuple[Markup, list[Section]]:
    """The picture, and the measures that have dots in it."""
    boxes, arrows = _boxes(model), _arrows(model)
    if len(boxes) > MOST_BOXES or len(arrows) > 3 * MOST_BOXES:
        return Markup('<p class="caption">It has too many states or flows to draw.</p>'), []
    centres = [centre for _, centre in boxes.values()]
    parts, extent = [], [c + s * complex(WIDTH, HEIGHT) / 2 for c in centres for s in (1, -1)]
    for (source, target), arrow in arrows.items():
        # A flow from outside comes in from the left, and one to the outside leaves downwards.
        start = boxes[source][1] if source else boxes[target or ""][1] - (WIDTH / 2 + 70)
        end = boxes[target][1] if target else start + (HEIGHT / 2 + 44) * 1j
        points = _route(start, end, centres, bool(source and (target, source) in arrows and target))
        parts.append(_arrow_markup(model, arrow, points))
        extent += points
    box = Markup(
        '<g class="{}" transform="translate({:.0f} {:.0f})"><rect x="{}" y="{}" width="{}" '
        'height="{}" rx="7"/><text y="4.5" text-anchor="middle">{}</text></g>'
    )
    for label, (stock, at) in boxes.items():
        kind = "people" if isinstance(stock, Compartment) else "things"
        parts.append(
            box.format(kind, at.real, at.imag, -WIDTH / 2, -HEIGHT / 2, WIDTH, HEIGHT, label)
        )

    xs, ys = [point.real for point in extent], [point.imag for point in extent]
    left, top = min(xs) - 24, min(ys) - 20
    width, height = math.ceil(max(xs) + 12 - left), math.ceil(max(ys) + 12 - top)
    spoken = "; ".join(f"{a or 'outside'} to {b or 'outside'}" for a, b in arrows)
    picture = Markup(
        '<svg class="diagram" role="img" aria-label="Flows: {}" viewBox="{:.0f} {:.0f} {} {}" '
        'width="{}"><marker id="arrowhead" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="6.5" '
        'markerHeight="6.5" orient="auto"><polygon points="0,0 8,4 0,8"/></marker>{}</svg>'
    ).format(spoken, left, top, width, height, width, Markup().join(parts))
    dotted = {section for arrow in arrows.values() for section in arrow.measures}
    return picture, [section for section in model.sections if section in dotted]
