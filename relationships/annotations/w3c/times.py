"""The stretch of a recording that an annotation is about, as Media Fragments write it: `t=30,60` or `t=npt:1:02.5`."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple
from urllib.parse import unquote

from relationships.annotations.w3c.parts import Json, leaves, listed, selectors

MEDIA_FRAGMENTS = "http://www.w3.org/TR/media-frags/"

_TIME = re.compile(r"(?:(?:([0-9]{1,5}):)?([0-9]{1,5}):)?([0-9]{1,9})(?:\.([0-9]*))?")


class Range(NamedTuple):
    """In milliseconds. With no end it runs to the end of the recording, or is one moment."""

    start: int
    end: int | None = None

    def __str__(self) -> str:
        return clock(self.start) + ("" if self.end is None else f"\u2013{clock(self.end)}")

    @property
    def fragment(self) -> str:
        return "t=" + ",".join(_seconds(time) for time in self if time is not None)


def parse_time(text: str) -> int | None:
    """Seconds, m:ss or h:mm:ss, with any fraction."""
    if not (match := _TIME.fullmatch(text.strip())):
        return None
    hours, minutes, seconds = (int(part or 0) for part in match.groups()[:3])
    if (match[2] and seconds > 59) or (match[1] and minutes > 59):
        return None
    return ((hours * 60 + minutes) * 60 + seconds) * 1000 + int((match[4] or "")[:3].ljust(3, "0"))


def clock(milliseconds: int) -> str:
    minutes, rest = divmod(milliseconds, 60_000)
    front = f"{minutes // 60}:{minutes % 60:02}" if minutes >= 60 else str(minutes)
    return f"{front}:{'0' * (rest < 10_000)}{_seconds(rest)}"


def ranges(annotation: Json) -> list[Range]:
    return [found for _, _, found in _places(annotation)]


def set_range(annotation: Json, wanted: Range | None) -> None:
    """Change the first range where it stands, or give the first target one. Nothing else is touched."""
    for holder, key, _ in _places(annotation):
        if key == "t":
            del holder["t"]
            holder |= {"t": wanted.start / 1000} if wanted else {}
            if not wanted or wanted.end is None:
                return
            del holder["t"]
            break
        address, mark, fragment = ("", "", holder[key]) if key == "value" else holder[key].partition("#")
        others = [part for part in fragment.split("&") if not part.startswith("t=")]
        fragment = "&".join([wanted.fragment, *others] if wanted else others)
        holder[key] = address + (mark + fragment if fragment else "")
        _drop_empty_selectors(annotation)
        return
    if wanted:
        _add(annotation, {"type": "FragmentSelector", "conformsTo": MEDIA_FRAGMENTS, "value": wanted.fragment})


def _places(annotation: Json) -> Iterator[tuple[Any, Any, Range]]:
    """Each range, with the list or object that holds it and its key there."""
    for holder, key in _addresses(annotation, "target"):
        if found := _in_fragment(holder[key].partition("#")[2]):
            yield holder, key, found
    for target in leaves(annotation.get("target")):
        for selector in selectors(target):
            value, moment = selector.get("value"), selector.get("t")
            if selector.get("type") == "FragmentSelector" and isinstance(value, str) and (found := _in_fragment(value)):
                yield selector, "value", found
            elif isinstance(moment, int | float) and 0 <= moment < 1e9:
                # IIIF's PointSelector.
                yield selector, "t", Range(round(moment * 1000))


def _addresses(holder: Any, key: Any) -> Iterator[tuple[Any, Any]]:
    value = holder[key] if isinstance(holder, list) else holder.get(key)
    if isinstance(value, str):
        yield holder, key
    elif isinstance(value, list | dict):
        for inner in range(len(value)) if isinstance(value, list) else ("id", "source", "items"):
            yield from _addresses(value, inner)


def _in_fragment(fragment: str) -> Range | None:
    given = [unquote(part[2:]) for part in fragment.removeprefix("#").split("&") if part.startswith("t=")]
    first, _, last = "".join(given[-1:]).removeprefix("npt:").partition(",")
    start, end = parse_time(first) if first else 0, parse_time(last) if last else None
    if start is None or not (first or last) or (last and (end is None or end < start)):
        return None
    return Range(start, end)


def _seconds(milliseconds: int) -> str:
    return f"{milliseconds // 1000}.{milliseconds % 1000:03}".rstrip("0").removesuffix(".")


def _add(annotation: Json, selector: Json) -> None:
    first, *others = listed(annotation["target"])
    if not (isinstance(first, dict) and "source" in first):
        first = {"type": "SpecificResource", "source": first}
    # Selectors in a list are alternatives, so one that is there already is refined instead.
    for refined in listed(first.get("selector")):
        while isinstance(refined, dict) and isinstance(refined.get("refinedBy"), dict):
            refined = refined["refinedBy"]
        if isinstance(refined, dict) and "refinedBy" not in refined:
            refined["refinedBy"] = selector
            break
    else:
        first["selector"] = [*listed(first["selector"]), selector] if first.get("selector") else selector
    annotation["target"] = [first, *others] if isinstance(annotation["target"], list) else first


def _drop_empty_selectors(annotation: Json) -> None:
    for target in leaves(annotation["target"]):
        for holder in reversed([target, *selectors(target)]) if isinstance(target, dict) else ():
            for name in {"selector", "refinedBy"} & holder.keys():
                rest = [kept for selector in listed(holder[name]) for kept in _unless_empty(selector)]
                if not rest:
                    del holder[name]
                elif rest != listed(holder[name]):
                    holder[name] = rest if len(rest) > 1 else rest[0]


def _unless_empty(selector: Any) -> list[Any]:
    is_empty = isinstance(selector, dict) and selector.get("type") == "FragmentSelector" and selector.get("value") == ""
    return listed(selector.get("refinedBy")) if is_empty else [selector]
