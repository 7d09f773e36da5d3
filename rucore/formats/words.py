"""Text as search compares it and as lists sort it: without case, accents or a cataloguer's marks."""

import re
import unicodedata

import regex

_UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}\u30fc\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Tibetan}"
_LETTER = r"[\p{L}\p{N}\p{M}]"
_RUN = regex.compile(rf"(?V1)([{_LETTER}&&[{_UNSPACED}]]+)|((?:[{_LETTER}--[{_UNSPACED}]]|')+)")
_ASCII_RUN = re.compile(r"[a-z0-9']+")
# Accents, Hebrew and Arabic vowel signs, the ties of romanised Russian, and what cannot be seen.
_MARKS = regex.compile(
    r"[\u0300-\u036f\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7\u0640\u064b-\u065f\u0670\u1ab0-\u1aff"
    r"\u1dc0-\u1dff\u20d0-\u20ff\u3099\u309a\ufe00-\ufe0f\ufe20-\ufe2f\xad\u200c-\u200f\u2060\ufeff]"
)
# The okina, ayn, alif, soft and hard signs, and a Catalan middle dot: people type an apostrophe, or nothing.
_APOSTROPHES = str.maketrans(
    dict.fromkeys("\u2018\u2019\u02b9\u02ba\u02bb\u02bc\u02bd\u02be\u02bf\u02c8\xb4\xb7\u05f3\u05f4", "'")
)
# Letters that readers take for others, though Unicode does not decompose them.
_PLAIN = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th", "ŀ": "l"}
)
_LONGEST_WORD = 60
_LONGEST_KEY = 150
_DIGITS = re.compile("[0-9]+")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR_FIRST = re.compile(r"(?<!\d)(\d{3}[\du?x-])(?:[-/.]?(0[1-9]|1[0-2])(?:[-/.]?([0-3]\d))?)?(?!\d)")
_DAY_FIRST = re.compile(r"(?<!\d)(\d\d?)\. ?(\d\d?)\. ?(\d{4})")
_MONTH_FIRST = re.compile(r"(?<!\d)(\d\d?)/(\d\d?)/(\d{4})")


def _folded(text: str) -> str:
    if text.isascii():
        return text.lower()
    bare = _MARKS.sub("", unicodedata.normalize("NFKD", text.translate(_APOSTROPHES)).casefold())
    return unicodedata.normalize("NFC", bare).translate(_PLAIN)


def cut(text: str) -> tuple[list[str], list[str]]:
    """A text's words in order; and the further pieces by which it should be found.

    O'Neil is the word `oneil`, with the pieces `o` and `neil`. A script without spaces is cut into overlapping
    pairs of characters, so that any stretch of it is found.
    """
    text = _folded(text)
    words: list[str] = []
    pieces: list[str] = []
    for unspaced, run in [("", run) for run in _ASCII_RUN.findall(text)] if text.isascii() else _RUN.findall(text):
        if unspaced:
            words += [unspaced[start : start + 2] for start in range(max(1, len(unspaced) - 1))]
            pieces += [unspaced[-1]] * (len(unspaced) > 1)
        elif "'" not in run:
            words.append(run[:_LONGEST_WORD])
        elif parts := [part[:_LONGEST_WORD] for part in run.split("'") if part]:
            words.append("".join(parts)[:_LONGEST_WORD])
            pieces += parts * (len(parts) > 1)
    return words, pieces


def words_of(text: str) -> list[str]:
    """The distinct words of what someone typed."""
    return list(dict.fromkeys(cut(text)[0]))


def findable(text: str) -> str:
    """All that a text is found by, with a space before and after each word."""
    words, pieces = cut(text)
    return f" {' '.join([*words, *pieces])} "


def natural(text: str) -> str:
    """A key by whose bytes 2 sorts before 10."""
    return _DIGITS.sub(lambda run: f"{len(digits := run[0].lstrip('0')[:99]):02}{digits}", text.lower())


def title_key(title: str) -> str:
    """A key for sorting by title. Punctuation does not count, and what has no title comes last."""
    text = _folded(title[: 4 * _LONGEST_KEY])
    runs = _ASCII_RUN.findall(text) if text.isascii() else map("".join, _RUN.findall(text))
    key = natural("!".join(runs).replace("'", ""))[:_LONGEST_KEY]
    return f"0{key}" if key else "1"


def date_key(text: str) -> str:
    """A key for sorting by a date as cataloguers write it: 1901-03, [ca. 1920], 3 March 1901. No date comes last."""
    text = text[:200].lower()
    if found := _DAY_FIRST.search(text):
        day, month, year = found.groups()
    elif found := _MONTH_FIRST.search(text):
        month, day, year = found.groups()
        month, day = (day, month) if int(month) > len(_MONTHS) else (month, day)
    elif found := _YEAR_FIRST.search(text):
        year, month, day = re.sub(r"\D", "0", found[1]), found[2] or "", found[3] or ""
        if not month and (named := re.search(rf"\b({'|'.join(_MONTHS)})[a-z]*\b", text)):
            month = str(_MONTHS.index(named[1]) + 1)
            day = next(iter(re.findall(r"(?<!\d)\d\d?(?!\d)", text)), "")
    else:
        return "~"
    return f"{int(year):04}{int(month or 0):02}{int(day or 0):02}"
