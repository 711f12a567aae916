"""Moving the selection with the arrow keys."""

from relgui.canvas.drawing import FRAMES, Drawing


def neighbour(drawing: Drawing, uid: int | None, dx: int, dy: int, terminals: bool) -> int | None:
    """The nearest item or arrow in that direction; with nothing to start from, the first item."""
    places = {
        shape.uid: shape.rect.center()
        for shape in drawing.shapes
        if shape.box.kind not in FRAMES and (terminals or shape.box.kind != "terminal")
    }
    start = drawing.rect_of(uid) if uid is not None else None
    if start is None:
        return next(iter(places), None)
    if len(drawing.arrows) < 1000:
        places |= {arrow.uid: arrow.label_rect.center() for arrow in drawing.arrows}
    origin, costs = places.get(uid or 0, start.center()), {}
    for other, place in places.items():
        offset = place - origin
        ahead, aside = offset.x() * dx + offset.y() * dy, abs(offset.x() * dy) + abs(offset.y() * dx)
        if ahead > 5:
            costs[other] = ahead + 2.5 * aside
    return min(costs, key=costs.__getitem__, default=None)
