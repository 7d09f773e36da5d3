"""The `fn:` functions that Mulgara has, in terms of SPARQL's own. As there, a URI or a number counts as its text."""

from collections.abc import Callable

from relationships.resource_index.algebra import Call, Expression
from rucore.formats.triples import Literal

FN = "http://www.w3.org/2005/xpath-functions#"
# Mulgara's own spelling has a slash.
_NAMESPACES = (FN, "http://www.w3.org/2005/xpath-functions/#")
_ANY_NUMBER = range(2, 10_000)
_Build = Callable[..., Expression]


def _text(argument: Expression) -> Expression:
    return Literal(argument.text) if isinstance(argument, Literal) else Call("STR", (argument,))


def _of_texts(name: str) -> _Build:
    return lambda *arguments: Call(name, tuple(map(_text, arguments)))


def _as_given(name: str) -> _Build:
    return lambda *arguments: Call(name, arguments)


def _normalized(text: Expression) -> Expression:
    spaced = Call("REPLACE", (_text(text), Literal(r"[ \t\r\n]+"), Literal(" ")))
    return Call("REPLACE", (spaced, Literal("^ | $"), Literal("")))


def _joined(*arguments: Expression) -> Expression:
    """The last is what stands between the others."""
    *parts, separator = map(_text, arguments)
    return Call("CONCAT", tuple(piece for part in parts for piece in (separator, part))[1:])


# How many arguments each takes, and what it becomes.
_FUNCTIONS: dict[str, tuple[range | tuple[int, ...], _Build]] = {
    "matches": ((2, 3), _of_texts("REGEX")),
    "replace": ((3, 4), _of_texts("REPLACE")),
    "contains": ((2,), _of_texts("CONTAINS")),
    "starts-with": ((2,), _of_texts("STRSTARTS")),
    "ends-with": ((2,), _of_texts("STRENDS")),
    "concat": (range(1, _ANY_NUMBER.stop), _of_texts("CONCAT")),
    "string-join": (_ANY_NUMBER, _joined),
    "substring": ((2, 3), lambda text, *places: Call("SUBSTR", (_text(text), *places))),
    "substring-before": ((2,), _of_texts("STRBEFORE")),
    "substring-after": ((2,), _of_texts("STRAFTER")),
    "string-length": ((1,), _of_texts("STRLEN")),
    "normalize-space": ((1,), _normalized),
    "upper-case": ((1,), _of_texts("UCASE")),
    "lower-case": ((1,), _of_texts("LCASE")),
    "translate": ((3,), _of_texts("TRANSLATE")),
    "encode-for-uri": ((1,), _of_texts("ENCODE_FOR_URI")),
    "iri-to-uri": ((1,), _of_texts("IRI-TO-URI")),
    "escape-html-uri": ((1,), _of_texts("ESCAPE-HTML-URI")),
    "not": ((1,), _as_given("!")),
    "boolean": ((1,), lambda value: Call("!", (Call("!", (value,)),))),
    "round": ((1,), _as_given("ROUND")),
    "abs": ((1,), _as_given("ABS")),
    "floor": ((1,), _as_given("FLOOR")),
    "ceiling": ((1,), _as_given("CEIL")),
}


def call(uri: str, arguments: tuple[Expression, ...]) -> Expression | None:
    """None if there is no such function of this many arguments."""
    namespace, mark, name = uri.partition("#")
    if namespace + mark not in _NAMESPACES or name not in _FUNCTIONS:
        return None
    counts, build = _FUNCTIONS[name]
    return build(*arguments) if len(arguments) in counts else None
