import copy

import pytest

from relationships.annotations.w3c import times
from relationships.annotations.w3c.checking import check
from relationships.annotations.w3c.times import Range

URL = "https://e.org/a.mp4"


def selected(*selectors):
    return {"source": URL, "selector": list(selectors) if len(selectors) > 1 else selectors[0]}


def fragment(value, **more):
    return {"type": "FragmentSelector", "value": value} | more


SHAPE = {"type": "SvgSelector", "value": "<svg/>"}
TARGETS = [
    (f"{URL}#t=30,60", "0:30\u20131:00"),
    ([f"{URL}#xywh=1,2,3,4&t=,20"], "0:00\u20130:20"),
    ({"id": f"{URL}#t=npt%3A10", "type": "Video"}, "0:10"),
    (selected(fragment("t=npt:01:02.50,1:00:00")), "1:02.5\u20131:00:00"),
    (selected(SHAPE, fragment("t=0.25,9.0005")), "0:00.25\u20130:09"),
    (selected(SHAPE | {"refinedBy": fragment("t=600,610")}), "10:00\u201310:10"),
    (selected({"type": "PointSelector", "t": 27.3}), "0:27.3"),
    (selected(fragment("t=60,30")), ""),
    (selected(fragment("t=smpte:0:02:00,0:02:01:15")), ""),
    (selected(fragment("xywh=1,2,3,4")), ""),
    ({"id": URL, "type": "Video"}, ""),
    (URL, ""),
]


@pytest.mark.parametrize(("target", "shown"), TARGETS)
def test_a_range_is_read_changed_and_taken_away_wherever_it_stands(target, shown):
    annotation = {"type": "Annotation", "target": copy.deepcopy(target)}
    assert "".join(map(str, times.ranges(annotation))) == shown
    for wanted in (Range(1_500, 90_000), None):
        times.set_range(annotation, wanted)
        assert times.ranges(check(annotation)) == [wanted] * bool(wanted)
        assert all((part in str(annotation)) == (part in str(target)) for part in ("xywh=1,2,3,4", "<svg/>", "Video"))
