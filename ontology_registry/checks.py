"""What an ontology, a term and a pair of terms must satisfy."""

import re
from collections.abc import Iterable

from ontology_registry.ledger import ledger
from ontology_registry.models import ContentModel, Ontology, Term
from ontology_registry.rows import Rows
from rucore.errors import Refusal, quoted
from rucore.formats.identifiers import RELS_EXT, RELS_INT, is_absolute_uri, is_name, parse_pid
from rucore.formats.rules import predicate_breach

_ALIAS = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,39}")
_SCHEMES = {"http", "https", "urn", "info"}
_LONGEST_NAMESPACE = 500
_LONGEST_PREFIX = 50
_LONGEST_TERM = 200
_MOST_LINKS = 1_000_000_000
_MOST_MODELS = 200


def check_ontology(rows: Rows, ontology: Ontology) -> None:
    if not _ALIAS.fullmatch(ontology.alias) or ontology.alias.lower() in _SCHEMES:
        raise Refusal(
            "invalid",
            f"{quoted(ontology.alias)} cannot be an alias. Use a short word of letters, digits, - and _ "
            "that starts with a letter and is not a URI scheme.",
        )
    if not is_absolute_uri(ontology.namespace) or len(ontology.namespace.encode()) > _LONGEST_NAMESPACE:
        raise Refusal(
            "invalid",
            f"{quoted(ontology.namespace)} is not a namespace. Use an absolute URI of up to {_LONGEST_NAMESPACE} "
            "characters, like https://example.org/relations#.",
        )
    for other in set(rows.ontologies_with(alias=ontology.alias)) - {ontology}:
        raise Refusal("exists", f"There is already an ontology {other}, for {other.namespace}. Choose another alias.")
    for other in set(rows.ontologies_with(namespace=ontology.namespace)) - {ontology}:
        raise Refusal("exists", f"The ontology {other} already has this namespace. Add the terms there.")


def check_term(rows: Rows, term: Term) -> None:
    if not term.term:
        raise Refusal("invalid", "A relationship needs a term, like the Analytic of hasAnalytic.")
    if len(term.term) > _LONGEST_TERM or len(term.prefix) > _LONGEST_PREFIX or not is_name(term.name):
        raise Refusal(
            "invalid",
            f"{quoted(term.name)} cannot name a relationship. A term starts with a letter, holds only letters, "
            f"digits, _, - and ., and is at most {_LONGEST_TERM} characters long ({_LONGEST_PREFIX} for a prefix).",
        )
    check_uri(rows, term)
    _check_counts(term)


def _check_counts(term: Term) -> None:
    if not all(0 <= count <= _MOST_LINKS for count in (term.at_least, term.at_most) if count is not None):
        raise Refusal("invalid", f"The least and most links are whole numbers from 0 to {_MOST_LINKS:,}, or empty.")
    if term.at_least and term.at_most is not None and term.at_least > term.at_most:
        raise Refusal(
            "invalid", f"No object could have at least {term.at_least:,} and at most {term.at_most:,} links by {term}."
        )


def model_list(given: str | Iterable[str] | None) -> str:
    """Content models as a term's row keeps them, from a list or from a text with spaces or commas between."""
    text = given if isinstance(given, str) else " ".join(given or ())
    pids = dict.fromkeys(map(parse_pid, text.replace(",", " ").split()))
    if len(pids) > _MOST_MODELS:
        raise Refusal("invalid", f"A rule names at most {_MOST_MODELS:,} content models. Leave it empty to allow any.")
    return " ".join(pids)


def check_uri(rows: Rows, term: Term) -> None:
    breach = predicate_breach(term.uri, RELS_EXT)
    if breach and predicate_breach(term.uri, RELS_INT):
        raise Refusal(breach.code, breach.detail)
    # One namespace may begin with another, so terms of two ontologies can spell the same URI.
    for other in set(rows.terms_at(term.uri)) - {term}:
        raise Refusal("exists", f"There is already a term {other.ontology}:{other}. Choose another name.")


def check_model(rows: Rows, model: ContentModel) -> None:
    if model.style and model.style not in (styles := ledger().styles()):
        raise Refusal("invalid", f"{model} has the style {quoted(model.style)}. The styles are {', '.join(styles)}.")
    if model.relationship and not rows.terms_at(model.relationship):
        raise Refusal(
            "unknown-term", f"{model} places children by {quoted(model.relationship, 200)}, which is no term."
        )


def check_free(inverse: Term, term: Term) -> None:
    """Pairing never takes a term away from its partner unasked."""
    if (partner := inverse.inverse) and partner != term:
        paired = "its own inverse" if partner == inverse else f"the inverse of {partner}"
        raise Refusal("in-use", f"{inverse} is already {paired}. Take that inverse off it first.")


def check_pair(term: Term) -> None:
    inverse = term.inverse
    if not term.stored and not (inverse and inverse.stored):
        raise Refusal(
            "invalid",
            f"{term} must be stored, unless it has an inverse that is. Otherwise nothing holds the link.",
        )
    if term.hierarchical and inverse and inverse.hierarchical:
        both = "be hierarchical and its own inverse" if inverse == term else "be hierarchical as well as its inverse"
        raise Refusal(
            "invalid",
            f"{term} cannot {both}: each object would lie below the other. "
            "Mark only the half that the lower object states.",
        )
