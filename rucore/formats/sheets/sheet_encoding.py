"""The text of a CSV or TSV file, whichever way its characters were saved."""

import codecs
import re
import string
import unicodedata
from typing import NamedTuple

from rucore.errors import Refusal, quoted

NOT_A_SHEET = "The file is not CSV, TSV, XLSX, XLS or ODS. Open it, and save it as one of those."

# UTF-32's marks come first, since one of them begins as UTF-16's does.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Which of every four bytes are zero when ASCII is saved wide with no mark.
_WIDE = {(1, 2, 3): "utf-32-le", (0, 1, 2): "utf-32-be", (1, 3): "utf-16-le", (0, 2): "utf-16-be"}
# What Excel's kinds of CSV use in Europe and the Americas, the likeliest first.
_CODE_PAGES = {
    "cp1252": "Western European (Windows)",
    "mac_roman": "Western European (Mac)",
    "cp1250": "Central European (Windows)",
    "cp1251": "Cyrillic (Windows)",
    "cp850": "Western European (DOS)",
}
ENCODINGS = _CODE_PAGES | {
    "cp1253": "Greek (Windows)",
    "cp1254": "Turkish (Windows)",
    "cp1255": "Hebrew (Windows)",
    "cp1256": "Arabic (Windows)",
    "cp1257": "Baltic (Windows)",
    "cp932": "Japanese (Windows)",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean (Windows)",
}
_ALPHABETS = [
    frozenset(letters)
    for letters in (
        *("àâæçéèêëîïôœùûü", "äöüßé", "áéíóúüñ", "áàâãçéêíóôõú", "àèéìòóù", "àçèéíïòóúü", "åæøé", "åäöé", "áðéíóúýþæö"),
        *("áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    )
]
_CYRILLIC = re.compile("[а-яёіїєґ]+")
_MARKS_OF_WRITING = frozenset("\xa0‘’“”„«»–—…•°©®€£§¿¡×½¼¾²³±µ·™ºª")
_WORD = re.compile(rb"[A-Za-z0-9\x80-\xff]+")
_LETTERS = re.compile(r"[^\W\d_ºª½¼¾²³µ]+")
# A Mac's ñ, í and ó are dashes and apostrophes on Windows, so it matters where those stand.
_MARK_IN_A_WORD = re.compile(r"[^\W\d_][^\w\s][^\W\d_]")
# Likewise its ë, ° and ö, and the Ł of Central Europe.
_MISPLACED = re.compile(r"[a-z]‘|\w[¡¿]|[£®§][^\W\d]|(?i:[b-df-hj-np-tv-xz][šž](?![aeiouyáéěíý]))")
_WORDS_OF_ONE_LETTER = frozenset("àèéåáíóôø")
_FAIR_MARK = re.compile(r"’(?=(?:[stdm]|ll|re|ve)\b)|(?:\b\w|qu|ll)’|–(?=[A-Z])|—(?=\w\w|[aI])|·")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_NOT_UTF8 = re.compile("[\udc80-\udcff]+")
# Text in a code page is seldom valid UTF-8 by chance, so this many good letters to each bad byte is UTF-8.
_GOOD_TO_EACH_STRAY = 4
_WORDS_SAMPLED = 2_000
_BYTES_TO_DETECT_BY = 6


class Decoded(NamedTuple):
    text: str
    # The code page, if nothing in the file said which it is.
    guessed: str = ""
    # The characters that depend on that guess.
    doubtful: frozenset[str] = frozenset()


def decode(data: bytes, encoding: str = "") -> Decoded:
    """A byte-order mark outranks `encoding`."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "")
    if known := marked or encoding or _wide(data[:4000]):
        return Decoded(_strictly(data, known).lstrip("\ufeff"))
    if (text := _as_utf8(data)) is not None:
        return Decoded(text)
    if len(_CONTROL.findall(start := data[:4000])) * 50 > len(start):
        raise Refusal("invalid", NOT_A_SHEET)
    # Rows pasted together from two files may be partly UTF-8.
    lines = [(line, _as_utf8(line)) for line in data.splitlines(keepends=True)]
    legacy = b"".join(line for line, text in lines if text is None)
    if mended := _with_stray_bytes(data, legacy):
        return mended
    if page := _likeliest_code_page(legacy):
        whole = "".join(line.decode(page) if text is None else text for line, text in lines)
        return Decoded(whole, page, _beyond_ascii(legacy.decode(page)))
    return _last_resort(data)


def _with_stray_bytes(data: bytes, bad_lines: bytes) -> Decoded | None:
    """UTF-8 in which a few letters were saved in a code page, beside good ones on the same line."""
    text = data.decode(errors="surrogateescape")
    stray = len(data) - len(text.encode(errors="ignore"))
    good = len(text) - len(text.encode("ascii", "ignore")) - stray
    if good < stray * _GOOD_TO_EACH_STRAY or bad_lines.decode(errors="ignore").isascii():
        return None

    def in_code_page(run: str) -> str:
        return run.encode(errors="surrogateescape").decode("cp1252", "replace")

    doubtful = _beyond_ascii(in_code_page("".join(_NOT_UTF8.findall(text))))
    return Decoded(_NOT_UTF8.sub(lambda run: in_code_page(run[0]), text), "cp1252", doubtful)


def _beyond_ascii(text: str) -> frozenset[str]:
    return frozenset(char for char in set(text) if not (char.isascii() or char.isspace()))


def _strictly(data: bytes, encoding: str) -> str:
    try:
        text = data.decode(encoding)
        # Some codecs let half a character through.
        text.encode()
    except LookupError:
        raise Refusal("invalid", f"{quoted(encoding)} is not an encoding. Try utf-8, cp1252 or mac_roman.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        detail = f"Line {line} is not valid {encoding} text. Save the sheet again as XLSX, or as CSV UTF-8."
        raise Refusal("invalid", detail) from None
    return text


def _wide(start: bytes) -> str:
    zeros = tuple(place for place in range(4) if start[place::4].count(0) * 8 > len(start))
    return _WIDE.get(zeros, "")


def _as_utf8(line: bytes) -> str | None:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return None


def _likeliest_code_page(data: bytes) -> str:
    """The code page in which most words look like words.

    Statistical detectors need more accented text than the few names that a sheet of PIDs holds.
    """
    words = list({word: None for word in _WORD.findall(data) if not word.isascii()})[:_WORDS_SAMPLED]
    # Only old Macs end lines with a bare carriage return.
    pages = sorted(_CODE_PAGES, key=lambda page: page != "mac_roman") if b"\n" not in data else _CODE_PAGES
    scores = {page: sum(_is_word(word.decode(page)) for word in words) for page in pages if _decodes(data, page)}
    best = max(scores, key=scores.__getitem__)
    is_a_stray_sign = sum(byte > 127 for word in words for byte in word) < _BYTES_TO_DETECT_BY
    return best if scores[best] * 2 >= len(words) or is_a_stray_sign else ""


def _decodes(data: bytes, page: str) -> bool:
    return "\ufffd" not in data.decode(page, "replace")


def _is_word(text: str) -> bool:
    if not set(_LETTERS.sub("", text)) - set(string.digits) <= _MARKS_OF_WRITING or _MISPLACED.search(text):
        return False
    return not _MARK_IN_A_WORD.search(_FAIR_MARK.sub(" ", text)) and all(map(_is_spelt_well, _LETTERS.findall(text)))


def _is_spelt_well(word: str) -> bool:
    if word.isascii():
        return True
    if not (word.islower() or word.istitle() or word.isupper()):
        return False
    lower = word.lower()
    if unicodedata.name(lower[0], "").startswith("CYRILLIC"):
        return bool(_CYRILLIC.fullmatch(lower))
    accented = [letter for letter in lower if not letter.isascii()]
    # Hardly any Latin word is all accents, and none starts with Ê, which is a Mac's no-break space.
    if (len(accented) == len(word) and lower not in _WORDS_OF_ONE_LETTER) or (word[0] == "Ê" and word != "Être"):
        return False
    return any(alphabet.issuperset(accented) for alphabet in _ALPHABETS)


def _last_resort(data: bytes) -> Decoded:
    from charset_normalizer import from_bytes

    found = from_bytes(data, cp_isolation=list(ENCODINGS)).best()
    page = found.encoding if found else "cp1252"
    text = data.decode(page, "replace")
    return Decoded(text, page, _beyond_ascii(text))
