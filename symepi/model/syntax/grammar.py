"""The grammar of formulas: text in, a tree out, or a message that points at the fault."""

import re
from functools import cache

from lark import Lark, Tree, UnexpectedInput

from symepi.errors import InputError
from symepi.model import limits
from symepi.model.syntax.writing import FUNCTIONS

NAME = r"[^\W\d_]\w*"
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"

# Sums and products are flat lists, so that long ones cost linear time and no recursion.
_GRAMMAR = rf"""
?sum: SIGN* product (SIGN+ product)*
?product: power (TIMES SIGN* power | power)*
?power: atom | atom _POWER exponent
exponent: SIGN* power
?atom: NUMBER | NAME | group | call
call: FUNCTION group
group: "(" sum ("," sum)* ")" | "[" sum "]" | "{{" sum "}}"
FUNCTION.2: /(?:{"|".join(FUNCTIONS)})(?=\s*[(\[{{])/
NAME: /{NAME}(?:\s*\(\s*t\s*\))?/
NUMBER: /{NUMBER}/
_POWER.2: "**" | "^"
TIMES: "*" | "/"
SIGN: "+" | "-"
%ignore /\s+/
"""
_CLOSES = {"(": ")", "[": "]", "{": "}"}
_REMEDIES = {
    "'": "A derivative may stand only on the left of an equation.",
    "=": "Give each equation a line of its own.",
    ",": "Write decimals with a point, and give each equation a line of its own.",
    ".": "Write products with *, and functions without a prefix: exp(x).",
    "%": "Write a percentage as a decimal, such as 0.05.",
    "_": "A name starts with a letter.",
    "∫": "Integrals are outside the scope: symepi reads ordinary differential equations.",
    "∑": "Write the sum out term by term.",
    "∂": "Partial derivatives are outside the scope: symepi reads ordinary ones.",
}


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, start="sum", parser="lalr", lexer="basic", maybe_placeholders=False)


def parse_tree(text: str) -> Tree:
    """The tree of a formula (a lone name or number is a token). Errors name no place."""
    if not text.strip():
        raise InputError("the formula is empty. Write one, or 0.")
    if len(text) > limits.TEXT_CHARACTERS:
        raise InputError(f"the formula is past the limit of {limits.TEXT_CHARACTERS} characters.")
    _check_brackets(text)
    try:
        return _parser().parse(text)
    except UnexpectedInput as error:
        raise InputError(_complaint(text, error)) from None


def excerpt(text: str, position: int = 0) -> str:
    """A short quotation around a position."""
    start, end = max(0, position - 30), position + 30
    inner = "".join(c if c.isprintable() else " " for c in text[start:end]).strip()
    return f'"{"..." if start else ""}{inner}{"..." if end < len(text.rstrip()) else ""}"'


def _complaint(text: str, error: UnexpectedInput) -> str:
    token = getattr(error, "token", None)
    if token is not None and token.type == "$END":
        return f"{excerpt(text, len(text))} ends too early. Complete it or remove the last sign."
    position = error.pos_in_stream or 0
    found = str(token) if token is not None else text[position]
    shown = f'"{found}"' if found.isprintable() else f"the character U+{ord(found[0]):04X}"
    remedy = _REMEDIES.get(found, "A formula holds names, numbers, + - * / ^ and brackets.")
    return f"{shown} is out of place in {excerpt(text, position)}. {remedy}"


def _check_brackets(text: str) -> None:
    opened: list[re.Match[str]] = []
    for match in re.finditer(r"[()\[\]{}]", text):
        if match[0] in _CLOSES:
            opened.append(match)
            if len(opened) > limits.NESTING:
                raise InputError(
                    f"brackets are nested past the limit of {limits.NESTING}. "
                    "Name the inner parts with definitions."
                )
        elif not opened or _CLOSES[opened.pop()[0]] != match[0]:
            where = excerpt(text, match.start())
            raise InputError(f'"{match[0]}" in {where} closes no bracket of its kind. Pair them.')
    if opened:
        last = opened[-1]
        where = excerpt(text, last.start())
        raise InputError(f'"{last[0]}" in {where} is never closed. Add "{_CLOSES[last[0]]}".')
