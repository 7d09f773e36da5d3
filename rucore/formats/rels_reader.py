"""Reads RELS-EXT and RELS-INT.

Any RDF/XML that is only about the object is read, in document order. Whatever Fedora or its written rules would
refuse is noted as a problem; a document that cannot be held as statements at all is unreadable.
"""

import re
from typing import NamedTuple
from urllib.parse import urljoin

from rucore.errors import quoted
from rucore.formats import rules, xml
from rucore.formats.identifiers import RELS_EXT, RELS_INT, is_datastream_id, node_of, normal_pid
from rucore.formats.namespaces import FEDORA, RDF
from rucore.formats.triples import Literal, Target, Triple
from rucore.formats.xml import XML_LANG, XML_NAMESPACE, Element, split_tag

_ROOT, _DESCRIPTION = f"{{{RDF}}}RDF", f"{{{RDF}}}Description"
_ABOUT, _RESOURCE = f"{{{RDF}}}about", f"{{{RDF}}}resource"
_TYPE = f"{{{RDF}}}type"
_XML_BASE = f"{{{XML_NAMESPACE}}}base"
_SYNTAX = ("about", "resource", "datatype", "parseType", "nodeID", "ID")
_NOT_PROPERTIES = {RDF + name for name in (*_SYNTAX, "RDF", "Description", "li", "aboutEach", "bagID")}
_WIDE_ENCODING = re.compile(
    rb"""(?i)(?:\xef\xbb\xbf)?<\?xml[^>]{1,200}?encoding\s*=\s*["']((?:utf-?(?:16|32)|ucs|unicode|iso-10646)[\w-]*)"""
)
_BLANK = "has no URI of its own (a blank node), which cannot be held."


class Problem(NamedTuple):
    line: int | None
    code: str
    detail: str
    # False where only the written rules, or our own, refuse it.
    fedora_refuses: bool = True

    def __str__(self) -> str:
        return (
            f"Line {self.line}: {self.detail}" if self.line and f"ine {self.line}" not in self.detail else self.detail
        )


class Reading(NamedTuple):
    triples: list[Triple]
    problems: list[Problem]
    # The first problem that makes the document unreadable.
    fatal: Problem | None


def examine(document: bytes | str | Element, pid: str, dsid: str) -> Reading:
    """A document's statements, each once, and every reason why they could not be written as new ones."""
    if dsid not in (RELS_EXT, RELS_INT):
        problem = Problem(None, "invalid", f"Only RELS-EXT and RELS-INT hold relationships, not {quoted(dsid)}.")
        return Reading([], [problem], problem)
    try:
        root = xml.parse(document) if isinstance(document, bytes | str) else document
    except xml.BadXml as error:
        problem = Problem(error.line, error.code, error.detail)
        return Reading([], [problem], problem)
    reader = _Reader(pid, dsid)
    reader.read(root)
    return Reading([] if reader.fatal else list(reader.triples), reader.problems, reader.fatal)


def examine_file(data: bytes, pid: str, dsid: str) -> Reading:
    """As `examine`, for bytes that will go to Fedora unchanged: its parser believes a declaration that we overrule."""
    reading = examine(data, pid, dsid)
    if declared := _WIDE_ENCODING.match(data):
        detail = f"The file says that it is {declared[1].decode()}, but is not. Declare the encoding that it has."
        reading.problems.insert(0, Problem(1, "invalid", detail))
    return reading


def subjects_of(root: Element) -> list[str]:
    """The URIs that a document describes."""
    return [about for node in root if (about := node.get(_ABOUT) or node.get("about"))]


class _Reader:
    def __init__(self, pid: str, dsid: str) -> None:
        self.pid, self.dsid = pid, dsid
        self.triples: dict[Triple, None] = {}
        self.problems: list[Problem] = []
        self.fatal: Problem | None = None

    def _note(self, at: Element, detail: str, code: str = "invalid", *, fedora_refuses: bool = True) -> None:
        self.problems.append(Problem(xml.line_of(at), code, detail, fedora_refuses))

    def _fail(self, at: Element, detail: str, code: str = "invalid") -> None:
        self._note(at, detail, code)
        self.fatal = self.fatal or self.problems[-1]

    def read(self, root: Element) -> None:
        if root.tag == _ROOT or self._is_miscased(root, _ROOT):
            self._note_loose_text(root)
            self._note_names(root)
            for number, node in enumerate(root):
                if number == 1 and self.dsid == RELS_EXT:
                    self._note(node, "RELS-EXT may have only one rdf:Description.")
                self._node(node, root.get(XML_LANG, ""))
        elif root.get(_ABOUT) is None:
            self._fail(root, f"The root element must be rdf:RDF, in the namespace {RDF}, not {_name(root)}.")
        else:
            self._note(root, f"The root element must be rdf:RDF, not {_name(root)}.")
            self._node(root, "")

    def _is_miscased(self, element: Element, tag: str) -> bool:
        if miscased := element.tag.lower() == tag.lower():
            self._note(element, f"{_name(element)} must be spelt rdf:{split_tag(tag)[1]}.")
        return miscased

    def _note_loose_text(self, element: Element) -> None:
        for text in [element.text, *[child.tail for child in element]]:
            if text and not text.isspace():
                detail = f"The text {quoted(text.strip())} in {_name(element)} belongs to no property."
                self._note(element, detail, fedora_refuses=False)

    def _node(self, node: Element, language: str) -> None:
        syntax, properties = self._attributes(node)
        subject = self._subject(node, syntax.get("about"))
        if not subject:
            return
        if (about := _as_written(node, "about")) != syntax["about"]:
            self._note(node, f"Fedora reads the subject as written, {quoted(about, 160)}. Write it in full, once.")
        for name in sorted(syntax.keys() - {"about"}):
            self._note(node, f"{_name(node)} cannot have the attribute rdf:{name}.", fedora_refuses=False)
        self._note_names(node)
        language = node.get(XML_LANG, language)
        if node.tag != _DESCRIPTION and not self._is_miscased(node, _DESCRIPTION):
            self._note(node, f"The subject's element must be rdf:Description, not {_name(node)}.")
            self._state(node, subject, _TYPE, node_of("".join(split_tag(node.tag))))
        for tag, value in properties:
            detail = f"The property {split_tag(tag)[1]} must be an element, not an attribute."
            self._note(node, detail, fedora_refuses=False)
            target = node_of(value) if tag == _TYPE else Literal(value, "", language)
            self._state(node, subject, tag, target, fedora_checks=False)
        self._note_loose_text(node)
        for element in node:
            if not (element.tag.isascii() and (element.prefix or "").isascii()):
                self._note_names(element)
            if (value_held := self._target(element, language)) is not None:
                self._state(element, subject, element.tag, value_held)

    def _note_names(self, element: Element) -> None:
        local_names = [split_tag(str(tag))[1] for tag in (element.tag, *element.keys())]
        for name in (*local_names, *filter(None, element.nsmap)):
            if not rules.is_fedora_name(name):
                self._note(element, f"Fedora's XML parser does not take the letters of {quoted(name)} in a name.")

    def _attributes(self, element: Element) -> tuple[dict[str, str], list[tuple[str, str]]]:
        """RDF/XML's own attributes by bare name, and the attributes that state properties."""
        syntax, properties = {}, []
        for tag, value in element.items():
            namespace, name = split_tag(str(tag))
            if namespace in (RDF, "") and name in _SYNTAX:
                syntax[name] = _resolved(element, str(value)) if name in ("about", "resource") else str(value)
                if not namespace:
                    self._note(element, f"The attribute {name} must be written rdf:{name}.", fedora_refuses=False)
            elif namespace != XML_NAMESPACE:
                properties.append((str(tag), str(value)))
        return syntax, properties

    def _subject(self, node: Element, about: str | None) -> str | None:
        if self.dsid == RELS_EXT and about == FEDORA + self.pid:
            return self.pid
        wanted = FEDORA + self.pid + ("/ and a datastream ID" if self.dsid == RELS_INT else "")
        if about is None:
            self._fail(node, f"{_name(node)} has no rdf:about. It must be {wanted}.")
            return None
        pid, slash, dsid = about.removeprefix(FEDORA).partition("/")
        fits = is_datastream_id(dsid) if self.dsid == RELS_INT else not slash
        if not (fits and about.startswith(FEDORA) and normal_pid(pid) == self.pid):
            self._fail(node, f"The subject is {quoted(about, 160)}, but {self.dsid} can only be about {wanted}.")
            return None
        if pid != self.pid:
            self._note(node, f"The subject {quoted(about, 160)} must be spelt {wanted}.")
        return self.pid + slash + dsid

    def _target(self, element: Element, language: str) -> Target | None:
        given, text = element.items(), element.text
        if not len(element):
            # Nearly every statement takes one of these two forms.
            if not given:
                return Literal(text or "", "", language)
            if len(given) == 1 and given[0][0] == _RESOURCE and not text and ":" in (uri := str(given[0][1])):
                return node_of(uri)
        return self._unusual_target(element, element.get(XML_LANG, language))

    def _unusual_target(self, element: Element, language: str) -> Target | None:
        syntax, properties = self._attributes(element)
        text = element.text or ""
        if syntax.get("parseType") == "Literal":
            self._note(element, f"{_name(element)} must hold plain text.", fedora_refuses=bool(len(element)))
            return Literal(xml.inner_xml(element), f"{RDF}XMLLiteral")
        if "parseType" in syntax or "nodeID" in syntax:
            self._fail(element, f"The value of {_name(element)} {_BLANK}")
        elif properties or syntax.keys() - {"resource", "datatype"}:
            self._fail(element, f"{_name(element)} may have no attribute but rdf:resource, rdf:datatype or xml:lang.")
        elif "resource" in syntax and (text.strip() or len(element) or "datatype" in syntax):
            self._fail(element, f"{_name(element)} has both rdf:resource and a value. It can have only one.")
        elif "resource" in syntax:
            return node_of(syntax["resource"])
        elif len(element):
            return self._nested_target(element, language)
        else:
            return Literal(text, syntax["datatype"]) if syntax.get("datatype") else Literal(text, "", language)
        return None

    def _nested_target(self, element: Element, language: str) -> Target | None:
        node = element[0]
        about = node.get(_ABOUT)
        if about is None or len(element) > 1:
            self._fail(node, f"{_name(element)} holds the element {_name(node)}, but statements cannot be nested.")
            return None
        self._note(node, f"{_name(element)} must name its target with rdf:resource: statements cannot be nested.")
        self._note_loose_text(element)
        if len(node) or len(node.attrib) > 1 or node.tag != _DESCRIPTION:
            self._node(node, language)
        return node_of(_resolved(node, about))

    def _state(self, at: Element, subject: str, tag: str, target: Target, *, fedora_checks: bool = True) -> None:
        predicate = "".join(split_tag(tag)) if tag[0] == "{" else ""
        if not predicate:
            self._fail(at, f"The property {quoted(tag)} is in no namespace.")
        elif predicate in _NOT_PROPERTIES or not all(rules.split_predicate(predicate)):
            self._fail(at, f"{quoted(predicate, 160)} cannot be a property in RDF/XML.")
        else:
            triple = Triple(subject, predicate, target)
            self.triples[triple] = None
            breaches = rules.breaches(triple)
            if not fedora_checks:
                breaches = [breach._replace(fedora_refuses=False) for breach in breaches]
            elif (seen := _as_fedora_sees(at, target)) != target:
                refused = [breach for breach in rules.breaches(triple._replace(object=seen)) if breach.fedora_refuses]
                breaches = refused + [b._replace(fedora_refuses=False) for b in breaches if b not in refused]
            for code, detail, fedora_refuses in breaches:
                self._note(at, detail, code, fedora_refuses=fedora_refuses)
                if code == "limit":
                    self.fatal = self.fatal or self.problems[-1]


def _as_written(element: Element, name: str) -> str:
    return element.get(f"{{{RDF}}}{name}", element.get(name, ""))


def _as_fedora_sees(element: Element, meant: Target) -> Target:
    """A property's value to Fedora's check, which walks the XML and knows nothing of xml:base or rdf:parseType."""
    if resource := _as_written(element, "resource"):
        return node_of(resource)
    seen = Literal(element.text or "", _as_written(element, "datatype"))
    return meant if len(element) or (isinstance(meant, Literal) and meant[:2] == seen[:2]) else seen


def _name(element: Element) -> str:
    name = split_tag(element.tag)[1][:80]
    return f"{element.prefix}:{name}" if element.prefix else name


def _resolved(element: Element, uri: str) -> str:
    """A relative URI is kept as it is, unless the document gives a base."""
    if uri.startswith(FEDORA):
        return uri
    base = next(filter(None, (holder.get(_XML_BASE) for holder in (element, *element.iterancestors()))), "")
    try:
        return urljoin(base, uri) if base else uri
    except ValueError:
        return uri
