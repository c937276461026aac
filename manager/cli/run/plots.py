"""Plot curves in plain text."""

import math
from collections.abc import Iterator, Sequence

import treebench as tb

Curve = Sequence[float | None]


def draw_curves(
    main: Curve,
    others: Sequence[Curve] = (),
    width: int = 80,
    height: int = 12,
    *,
    keep_start: bool = False,
) -> str:
    """`main` in asterisks over the others in dots. Empty if there are not two points to draw.

    A first value that lies below all the rest is left out, unless `keep_start`.

    >>> print(draw_curves([-3.0, -1.0, -1.0], width=20, height=3))
    -1.000 |      *    *
           |
    -3.000 |*
           +------------
            1          3
    """
    curves = [(".", curve) for curve in others] + [("*", main)]
    values = [[value for _, value in _points(curve)] for _, curve in curves]
    if all(len(each) < 2 for each in values):
        return ""
    steps = max(step for _, curve in curves for step, _ in _points(curve))
    # Random starts lie so low that they would flatten the rest, so they fall off the bottom.
    ends, own = [each[-1] for each in values if each], values[-1]
    low = min(ends + (own[1:] if len(own) > 3 and not keep_start else own))
    high = max(max(each) for each in values if each)
    labels = [tb.cell_text(high), *[""] * (height - 2), tb.cell_text(low)]
    margin = max(map(len, labels))
    columns = max(width - margin - 2, 10)
    canvas = [[" "] * columns for _ in range(height)]
    for mark, curve in curves:
        for step, value in _points(curve):
            row = round((high - value) / (high - low or 1) * (height - 1))
            if value >= low:
                canvas[row][round(step / steps * (columns - 1))] = mark
    lines = [
        f"{label:>{margin}} |{''.join(row)}" for label, row in zip(labels, canvas, strict=True)
    ]
    lines += [f"{'':{margin}} +{'-' * columns}", f"{'':{margin}}  1{steps + 1:>{columns - 1},}"]
    if own and own[0] < low:
        lines.append(f"The first value, {tb.cell_text(own[0])}, lies below the plot.")
    return "\n".join(line.rstrip() for line in lines)


def _points(curve: Curve) -> Iterator[tuple[int, float]]:
    return ((n, y) for n, y in enumerate(curve) if y is not None and math.isfinite(y))
