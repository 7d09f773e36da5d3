"""What a predicate's name, or a content model's, says about parts and wholes."""

import re
import unicodedata
from typing import NamedTuple

UP, DOWN, EITHER = "up", "down", "either"


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


PARTS = _set(
    """part subpart page chapter section subsection volume issue item component constituent child children track side
    leaf leaves folio segment file unit subunit subseries subcollection subfolder subgroup subdivision article sheet
    plate frame scene episode fragment division piece element entry movement fascicle quire gathering reel disc disk
    tape slide panel spread opening member teil seite band kapitel heft partie parte pagina deel onderdeel"""
)
GROUPS = _set(
    """collection set exhibit exhibition community fonds gallery anthology
    sammlung bestand coleccion colecao collezione collectie kolekce sbirka"""
)
WHOLES = GROUPS | _set(
    """container book series subseries folder box album whole volume issue journal newspaper periodical serial compound
    monograph manuscript codex atlas scrapbook portfolio archive dossier binder drawer aggregation bundle buch serie"""
)
# What many objects point at without lying below it.
BYSTANDERS = _set(
    """licence license licensing rights policy apo agreement contract permission acl xacml lizenz licencia
    person persons people agent user author creator contributor donor donator owner curator photographer staff
    device scanner camera equipment instrument software"""
)
_ACROSS = BYSTANDERS | _set(
    """right access embargo term condition publisher sponsor funder grant role tool model schema template profile type
    format language subject topic keyword tag category genre theme period era place location country city region
    workflow status state queue version revision edition derivative derivation source copy original master surrogate
    thumbnail cover first last next previous preceding following front back start end home default primary main
    representative featured sample preview related see reference citation same similar duplicate equivalent
    translation transcript transcription review annotation comment note reply response metadata description depiction
    portrait about custody favourite favorite alternate alternative"""
)
_ACROSS_STEMS = (
    *("govern", "admin", "manage", "owned", "licens", "licenc", "creat", "deriv", "cite", "depict", "mention", "refer"),
    *("inherit", "publish", "scann", "digiti", "harvest", "follow", "preced", "replac", "supersed", "report"),
)
_AUXILIARIES = _set("is was are has had have ist hat est fait es tiene heeft maakt forma je ma ha")
_OF = _set("of in within von de du di del da van")
_INSIDE = _set(
    """contained included filed housed kept held bound collected aggregated nested grouped gathered shelved
    belongs belong within inside under enthalten gehort gehoert appartient pertenece behoort soucasti patri"""
)
_HOLDS = _set(
    """contains contain includes comprises consists aggregates holds gathers collects houses encloses groups
    enthalt enthaelt umfasst contient contiene comprend bevat obsahuje"""
)
_MEMBER = _set("member mitglied membre miembro lid")
_PARENT = _set("parent super")
_DOER = re.compile(r"..(er|or|ee|ist|ant|ian|ent)\Z")


class Hint(NamedTuple):
    # UP if the child would state the link, DOWN if the parent would, EITHER if only the links can tell.
    way: str = EITHER
    # SURE, LIKELY, POSSIBLE or SILENT: how much the shape of the links must add.
    strength: int = 0
    membership: bool = False
    # The word that makes this a plain link, whatever its shape.
    across: str = ""


SILENT, POSSIBLE, LIKELY, SURE = range(4)


def words_of(name: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return [_singular(word.lower()) for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", plain)]


def _singular(word: str) -> str:
    nouns = (word[:-3] + "y", word[:-1], word[:-2]) if word.endswith("s") else ()
    return next((noun for noun in nouns if noun in PARTS or noun in WHOLES or noun in _ACROSS), word)


def hint_in(name: str) -> Hint:
    said = words_of(name)
    words = said[1:] if len(said) > 1 and said[0] in _AUXILIARIES else said
    if not words:
        return Hint()
    if across := _across(words):
        return Hint(across=across)
    way, strength = _structure(words, having=said[0] in ("has", "had", "have", "hat"))
    return Hint(way, strength, membership=bool(set(words) & (GROUPS | _MEMBER)))


def _across(words: list[str]) -> str:
    if "title" in words and "page" in words and "of" not in words[words.index("page") : words.index("title")]:
        return "title"
    found = [word for word in words if word in _ACROSS or word.startswith(_ACROSS_STEMS)]
    if words[0] not in ("contained", "aggregated"):
        found += [word for word in words if word in ("by", "from", "on", "with", "at", "for")]
    return next(iter(found), "")


def _structure(words: list[str], *, having: bool) -> tuple[str, int]:
    first, last = words[0], words[-1]
    joint = next((index for index, word in enumerate(words) if index and word in _OF), None)
    if first in _HOLDS:
        return DOWN, SURE if last in PARTS or last in WHOLES or words == ["contains"] else LIKELY
    if first in _INSIDE:
        return UP, SURE if last in WHOLES or first == "contained" else LIKELY
    if first in ("in", "im", "dans", "en"):
        return UP, SURE if last in WHOLES else POSSIBLE
    if joint:
        return _noun_of(words[joint - 1], last)
    if set(words) & _PARENT:
        return UP, SURE
    if last in WHOLES and not (having and last in PARTS):
        return EITHER, SURE
    if last in PARTS or last in _MEMBER or first in ("child", "sub"):
        return (EITHER if last in WHOLES else DOWN), SURE
    return (DOWN, POSSIBLE) if having and not _DOER.search(last) else (EITHER, SILENT)


def _noun_of(noun: str, last: str) -> tuple[str, int]:
    """Of a name like `isLeafOf` or `appearsInSeries`."""
    if noun in PARTS or noun in _MEMBER:
        return UP, SURE
    if noun in _PARENT or noun == "container":
        return DOWN, SURE
    if last in WHOLES:
        return UP, LIKELY
    return (EITHER, LIKELY) if noun in WHOLES else (UP, POSSIBLE)


def inverse_names(name: str) -> list[str]:
    """Names for the child's half of a parent's predicate, the most natural first."""
    verb, *rest = re.findall(r"[^\W_][^\WA-Z_]*", name) or [name]
    noun = "".join(word[0].upper() + word[1:] for word in rest)
    whole = verb[0].upper() + verb[1:] + noun
    if verb.lower() in ("has", "had") and noun:
        natural = [f"is{noun.replace('Children', 'Child')}Of"]
    elif verb.lower() in _HOLDS:
        natural = [f"is{noun}In"] if noun and rest[0].lower() != "of" else ["isContainedIn", "isWithin"]
    else:
        natural = ["isBelow"] if set(words_of(name)) & (_OF | _PARENT) else [f"is{whole}Of"]
    return [*natural, f"inverseOf{whole}"]
