"""A user's text as text, in every format.

LaTeX output is pure ASCII and needs only Computer Modern, so any pdflatex compiles it. A character
for which those fonts have no shape is shown by its code point.
"""

import re
import unicodedata

from symepi.report.characters import ACCENTS, CYRILLIC, GREEK, IN_MATHS, IN_TEXT, MATHS_ACCENTS

_LONGEST_WORD = 20
_UNSEEN = ("Cc", "Cf", "Cs", "Co", "Cn", "Zl", "Zp")
_SCRIPTS = {"<sub>": "_", "<super>": "^"}


def printable(words: str) -> str:
    """The text on one line, without the control characters that steer a terminal or a parser."""
    if words.isprintable():
        return words
    spaced = re.sub(r"\s*[\t-\r\x85\u2028\u2029]\s*", " ", words)
    return "".join(c for c in spaced if unicodedata.category(c) not in _UNSEEN)


def latex_text(words: str) -> str:
    """Text for a LaTeX paragraph. A very long word, such as an address, may break anywhere."""
    words = unicodedata.normalize("NFC", printable(words))
    words = re.sub(r'(?<![^\s(\[])"(?=\S)', "“", words)
    return "".join(map(_word, re.split(r"( +)", words)))


def latex_code(line: str) -> str:
    """A line for the typewriter font, which has every ASCII character in its place."""
    spelt = (
        "\\ " if c == " " else c if c.isalnum() and c.isascii() else _code_character(c)
        for c in printable(line.expandtabs())
    )
    return "".join(spelt)


def ascii_maths(latex: str) -> str:
    """LaTeX of our own making, with whatever letters a user's names brought spelt in ASCII."""
    if latex.isascii():
        return latex
    return "".join(c if c.isascii() else rf"\text{{{_character(c)}}}" for c in latex)


def markdown_text(words: str) -> str:
    escaped = re.sub(r"[\\`*_\[\]$|~#]", r"\\\g<0>", printable(words))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _word(word: str) -> str:
    spelt = [_character(c) for c in word]
    is_long = len(word) > _LONGEST_WORD or any("U+" in c for c in spelt)
    # TeX would join -- into a dash.
    return re.sub(r"-(?=-)", "-{}", (r"\allowbreak{}" if is_long else "").join(spelt))


def _code_character(character: str) -> str:
    if character.isascii():
        return rf"\symbol{{{ {'`': 18, chr(39): 13}.get(character, ord(character)) }}}"
    return rf"\textrm{{{_character(character)}}}"


def _character(character: str) -> str:
    if character in IN_TEXT:
        return IN_TEXT[character]
    if character.isascii():
        return character
    if character in GREEK or character in IN_MATHS:
        return rf"\ensuremath{{{GREEK.get(character) or IN_MATHS[character]}}}"
    if character in CYRILLIC:
        return rf"\symepicyrillic{{{CYRILLIC[character]}}}"
    return _decomposed(character) or rf"\mbox{{\footnotesize[U+{ord(character):04X}]}}"


def _decomposed(character: str) -> str:
    """An accented letter, a script, a ligature or a styled letter, from its parts."""
    if unicodedata.combining(character):
        return rf"\llap{{{ACCENTS[character]}{{}}}}" if character in ACCENTS else ""
    base, *others = list(unicodedata.normalize("NFKD", character))
    if base == character:
        return ""
    if all(map(unicodedata.combining, others)) and others:
        return _accented(base, [accent for accent in others if accent in ACCENTS])
    spelt = "".join(map(_character, (base, *others)))
    script = _SCRIPTS.get(unicodedata.decomposition(character).split()[0])
    return rf"\ensuremath{{{{}}{script}{{\text{{{spelt}}}}}}}" if script else spelt


def _accented(base: str, accents: list[str]) -> str:
    loses_dot = base in "ij" and not MATHS_ACCENTS.keys().isdisjoint(accents[:1])
    letter = rf"\{base}{{}}" if loses_dot else _character(base)
    # A text accent sits only on a plain Latin letter.
    if accents and base.isascii():
        letter = rf"{ACCENTS[accents.pop(0)]}{{{letter}}}"
    above = [MATHS_ACCENTS[accent] for accent in accents if accent in MATHS_ACCENTS]
    return rf"\ensuremath{{{above[-1]}{{\text{{{letter}}}}}}}" if above else letter
