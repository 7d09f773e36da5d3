"""Where things go in the picture of an object's neighbourhood. `editor/picture.html` draws it.

What lies above the object, or only points at it, is on the left, and the rest on the right. A group shows a few
objects and one box for all the others, so the picture is the same size with ten neighbours or ten thousand.
"""

import unicodedata
from dataclasses import dataclass, field
from typing import NamedTuple

from relationships.reads.link_groups import Group

WIDTH, BOX_WIDTH, BOX_HEIGHT = 780, 228, 30
CENTRE_WIDTH = 180
_MARGIN, _ROW, _HEADING, _GAP = 8, 36, 22, 10
_BOXES_IN_A_GROUP, _GROUPS_ON_A_SIDE = 4, 5
# Roughly how many narrow characters fit in a box.
_BOX_COLUMNS, _CENTRE_COLUMNS = 29, 19


class Box(NamedTuple):
    y: int
    text: str
    title: str = ""
    # Empty for the box that stands for the rest of the group.
    pid: str = ""
    missing: bool = False


@dataclass
class Cluster:
    group: Group
    x: int
    y: int
    boxes: list[Box] = field(default_factory=list)
    edges: list[str] = field(default_factory=list)


@dataclass
class Picture:
    clusters: list[Cluster]
    height: int
    centre_text: str
    groups_left_out: int

    @property
    def one_sided(self) -> bool:
        return len({cluster.x for cluster in self.clusters}) == 1

    @property
    def view_box(self) -> str:
        """Without a side that is empty, which would fill a phone's screen."""
        edges = [(self.centre[0], CENTRE_WIDTH), *((cluster.x, BOX_WIDTH) for cluster in self.clusters)]
        left, right = min(x for x, _ in edges), max(x + width for x, width in edges)
        return f"{left - _MARGIN} 0 {right - left + 2 * _MARGIN} {self.height}"

    @property
    def centre(self) -> tuple[int, int]:
        return (WIDTH - CENTRE_WIDTH) // 2, self.height // 2 - BOX_HEIGHT // 2


def draw(pid: str, groups: list[Group], labels: dict[str, str]) -> Picture | None:
    drawn = [group for group in groups if group.links[0].triple.related_pid]
    if not drawn:
        return None
    left = [group for group in drawn if group.upward or group.incoming][:_GROUPS_ON_A_SIDE]
    right = [group for group in drawn if not (group.upward or group.incoming)][:_GROUPS_ON_A_SIDE]
    height = max(_height(left), _height(right)) + 2 * _MARGIN
    clusters = _column(left, height, labels, on_left=True) + _column(right, height, labels, on_left=False)
    return Picture(clusters, height, _fitted(labels.get(pid) or pid, _CENTRE_COLUMNS), len(drawn) - len(clusters))


def _height(groups: list[Group]) -> int:
    return sum(_HEADING + _GAP + _ROW * min(len(group.links), _BOXES_IN_A_GROUP) for group in groups)


def _column(groups: list[Group], height: int, labels: dict[str, str], *, on_left: bool) -> list[Cluster]:
    x = _MARGIN if on_left else WIDTH - _MARGIN - BOX_WIDTH
    start = (WIDTH + (-CENTRE_WIDTH if on_left else CENTRE_WIDTH)) // 2
    end = x + BOX_WIDTH if on_left else x
    bend, y = (start + end) // 2, (height - _height(groups)) // 2
    clusters = []
    for group in groups:
        cluster = Cluster(group, x, y + _HEADING - 7, _boxes(group, y + _HEADING, labels))
        for box in cluster.boxes:
            level = box.y + BOX_HEIGHT // 2
            cluster.edges.append(f"M{start} {height // 2}C{bend} {height // 2} {bend} {level} {end} {level}")
        clusters.append(cluster)
        y += _height([group])
    return clusters


def _boxes(group: Group, top: int, labels: dict[str, str]) -> list[Box]:
    named = _BOXES_IN_A_GROUP - (len(group.links) > _BOXES_IN_A_GROUP)
    pids = [pid for link in group.links[:named] if (pid := link.triple.related_pid)]
    boxes = [
        Box(
            top + _ROW * row,
            _fitted(labels.get(pid) or pid, _BOX_COLUMNS),
            labels.get(pid) or pid,
            pid,
            pid not in labels,
        )
        for row, pid in enumerate(pids)
    ]
    if len(group.links) > named:
        rest = f"and {group.count - len(pids):,} more" if group.count else "and many more"
        boxes.append(Box(top + _ROW * len(boxes), rest))
    return boxes


def _fitted(text: str, columns: int) -> str:
    used = 0.0
    for length, character in enumerate(text):
        wide = unicodedata.east_asian_width(character) in "WF" or character in "MW@"
        used += 2 if wide else 1.3 if character.isupper() or character in "mw" else 1
        if used > columns:
            return text[:length].rstrip() + "…"
    return text
