"""A statement as a plain value."""

from typing import Any, NamedTuple

from rucore.formats.identifiers import is_object, is_outside, node_of, pid_of, uri_of


class Literal(NamedTuple):
    text: str
    datatype: str = ""
    language: str = ""


# A node (see `identifiers`), or a literal.
Target = str | Literal


class Triple(NamedTuple):
    subject: str
    predicate: str
    object: Target

    @property
    def pid(self) -> str:
        """The object whose RELS-EXT or RELS-INT holds the statement."""
        return pid_of(self.subject)

    @property
    def related_pid(self) -> str | None:
        """The object pointed at, itself or through one of its datastreams."""
        return pid_of(self.object) if isinstance(self.object, str) and not is_outside(self.object) else None

    @property
    def joins_objects(self) -> bool:
        """Whether both ends are whole objects, the only links on which the registry's flags act."""
        return is_object(self.subject) and isinstance(self.object, str) and is_object(self.object)

    def as_json(self) -> dict[str, Any]:
        literal = self.object if isinstance(self.object, Literal) else None
        return {
            "subject": uri_of(self.subject),
            "predicate": self.predicate,
            "object": uri_of(self.object) if isinstance(self.object, str) else self.object.text,
            "is_literal": literal is not None,
            "datatype": (literal and literal.datatype) or None,
            "language": (literal and literal.language) or None,
        }

    @classmethod
    def from_uris(cls, subject: str, predicate: str, target: str | Literal) -> "Triple":
        return cls(node_of(subject), predicate, node_of(target) if isinstance(target, str) else target)

    @classmethod
    def from_list(cls, values: list[Any]) -> "Triple":
        """The reverse of writing a triple with `json.dumps`."""
        subject, predicate, target = values[:3]
        return cls(subject, predicate, target if isinstance(target, str) else Literal(*target))
