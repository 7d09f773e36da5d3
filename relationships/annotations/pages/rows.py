"""Annotations as the page lists them, and as bars on its timeline."""

from typing import NamedTuple

from relationships.annotations.w3c import parts, records, times
from relationships.annotations.w3c.parts import Json
from relationships.annotations.w3c.times import Range

_LANE, _MOST_LANES, _AXIS = 16, 8, 22
_TICKS = 5
# Seconds between ticks.
_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600)


class Row:
    def __init__(self, pid: str, annotation: Json) -> None:
        bodies = parts.bodies(annotation)
        self.pid, self.ranges = pid, sorted(times.ranges(annotation), key=lambda found: found.start)
        self.texts = [body.text for body in bodies if body.is_textual and not body.is_tag and body.text.strip()]
        self.tags = [body.text for body in bodies if body.is_tag]
        self.elsewhere = [body.text for body in bodies if not body.is_textual and not body.is_tag]
        self.label = label if (label := parts.name_of(annotation)) not in self.texts else ""
        self.creators, self.targets = parts.creators(annotation), parts.targets(annotation)
        self.selectors = [
            _selector_text(selector)
            for target in parts.leaves(annotation["target"])
            for selector in parts.selectors(target)
            if not _is_only_time(selector)
        ]

    @property
    def name(self) -> str:
        return next(iter([*filter(None, [self.label]), *self.texts, *self.tags]), self.pid)


def _is_only_time(selector: Json) -> bool:
    return "&" not in str(selector.get("value")) and bool(
        times.ranges({"target": {"selector": selector | {"refinedBy": None}}})
    )


def _selector_text(selector: Json) -> str:
    said = selector.get("value") or selector.get("exact")
    rest = {name: value for name, value in selector.items() if name not in ("type", "refinedBy")}
    return f"{selector.get('type', 'Selector')}: {said if isinstance(said, str) else records.dumps(rest)}"


class Bar(NamedTuple):
    row: Row
    range: Range
    # Across, in percent; down, in pixels.
    left: str
    width: str
    top: int


class Timeline(NamedTuple):
    bars: list[Bar]
    # Each tick's place, text and alignment.
    ticks: list[tuple[str, str, str]]
    axis: int
    height: int


def timeline(rows: list[Row]) -> Timeline | None:
    """Bars that overlap go in lanes of their own, while there are lanes to spare."""
    timed = sorted(((found, row) for row in rows for found in row.ranges), key=lambda pair: pair[0].start)
    if not timed:
        return None
    first, last = timed[0][0].start, max(found.end or found.start for found, _ in timed)
    # A later page of a long list has only a part of the recording.
    first = first if first * 2 > last else 0
    needed = (last - first) / _TICKS / 1000
    step = 1000 * next((step for step in _STEPS if step >= needed), 3600 * (int(needed) // 3600 + 1))
    first, last = first // step * step, max(-(-last // step), first // step + 1) * step
    bars, lanes = [], [0.0] * _MOST_LANES
    for found, row in timed:
        width = max(100 * ((found.end or found.start) - found.start) / (last - first), 0.6)
        left = min(100 * (found.start - first) / (last - first), 100 - width)
        lane = next((lane for lane, end in enumerate(lanes) if end <= left + 1e-9), lanes.index(min(lanes)))
        lanes[lane] = left + width
        bars.append(Bar(row, found, f"{left:.2f}%", f"{width:.2f}%", lane * _LANE))
    axis = max(bar.top for bar in bars) + _LANE
    ticks = [
        (
            f"{100 * (at - first) / (last - first):.2f}%",
            times.clock(at),
            {first: "start", last: "end"}.get(at, "middle"),
        )
        for at in range(first, last + 1, step)
    ]
    return Timeline(bars, ticks, axis, axis + _AXIS)
