"""Claims that print a series in t. Each coefficient is judged to the digits that it was given."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sympy import Add, Basic, Expr, Float, Mul, Rational, S, Symbol

from symepi.algebra.domain import Verdict
from symepi.algebra.evaluate import Evaluator
from symepi.algebra.substitution import substitute
from symepi.algebra.symbols import TIME, SymbolMap, in_order
from symepi.analysis.series.dtm import dtm
from symepi.analysis.series.start import initial_symbol
from symepi.claims.assertion import Formula
from symepi.claims.comparison import Item, compare
from symepi.claims.finding import Entry, Finding, Witness
from symepi.claims.monomials import monomials
from symepi.claims.numbers.digits import Printed, printed_number
from symepi.claims.numbers.values import fails, require
from symepi.claims.phrase import Phrase, listed
from symepi.claims.scope import BITS, Scope, as_number, witness_at
from symepi.claims.setting import Setting
from symepi.claims.summary import from_entries, worst
from symepi.claims.vocabulary import coefficient
from symepi.errors import InputError, TooHard

_DECIMAL = re.compile(r"(?<![\w.])(?:\d+\.\d*|\.\d+|\d+(?=[eE][-+]?\d))(?:[eE][-+]?\d+)?")
_TAIL = re.compile(r"[-+]\s*(\.\.\.|…|⋯|\\[cl]?dots|O\s*\([^()]*\))[\s.,]*(?=\$*\s*$)")
_HIGHEST = 100
_SIMPLE = (S.One, S.Half, Rational(1, 3), Rational(1, 10), S(2), Rational(9, 10), S(10))


@dataclass(frozen=True)
class _Coefficient:
    """``shifts`` are the changes that one in the last digit of each printed decimal makes."""

    power: int
    printed: Expr
    shifts: tuple[Expr, ...]
    true: Expr


def series(setting: Setting) -> Finding:
    model, state = setting.model, setting.state(setting.claim["state"])
    starts = {coefficient(x, 0): initial_symbol(model, x) for x in model.states}
    setting.words.admit(*starts.values())
    given = setting.claim["polynomial"]
    given = setting.words.plain(_TAIL.sub("", given)) if isinstance(given, str) else given
    printed = setting.words.formula(given)
    found, *others = (_by_power(setting, x, starts) for x in (given, *_nudged(given)))
    used = model.domain.names.free_symbols(*found.values())
    if strays := in_order(used - {*model.parameters, *starts.values()}):
        raise InputError(f"{strays[0]} cannot stand in a series. Use parameters, t and S(0).")
    keep = [
        *(x for x in model.parameters if x in used),
        *(x for x in model.states if initial_symbol(model, x) in used),
    ]
    true = dtm(model, max(found, default=0), keep, tolerance=None)
    kept = in_order(used)
    unknown = true.names.free_symbols(*true.coefficients[state]) - used
    if others or (used.isdisjoint(starts.values()) and not unknown.isdisjoint(starts.values())):
        require(unknown, SymbolMap())
    scope = Scope(setting).learn(true.names).with_nonnegative(starts.values())
    entries = []
    for k, value in enumerate(true.coefficients[state]):
        ours = found.get(k, S.Zero)
        shifts = tuple(shift for other in others if (shift := other.get(k, S.Zero) - ours) != 0)
        entries.append(_judge(scope, _Coefficient(k, ours, shifts, value), kept, bool(others)))
    finding = _finding(setting, entries, printed, state)
    if (
        finding.verdict is Verdict.REFUTED
        and setting.claim["method"] == "hpm"
        and model.time_dependent
    ):
        raise TooHard("with rates that depend on time, an HPM sum need not be a Taylor polynomial")
    return finding


def _nudged(given: Formula) -> Iterator[Formula]:
    """The formula with each of its decimals in turn raised by one in the last digit."""
    if isinstance(given, Basic):
        for number in sorted(given.atoms(Float)):
            digits = printed_number(number)
            yield given.xreplace({number: digits.value + digits.unit}) if digits else given
    text = given if isinstance(given, str) else repr(given) if isinstance(given, float) else ""
    for match in _DECIMAL.finditer(text):
        if digits := printed_number(match[0]):
            yield f"{text[: match.start()]}({digits.value + digits.unit}){text[match.end() :]}"


def _by_power(setting: Setting, given: Formula, starts: dict[Symbol, Symbol]) -> dict[int, Expr]:
    meant = substitute(setting.meaning(setting.words.formula(given)), starts)
    terms = monomials(setting.model.domain.names.expand(meant), [TIME])
    if terms is None:
        raise TooHard("the formula is not a polynomial in t, so it has no coefficients to judge")
    found = {int(x.as_coeff_exponent(TIME)[1]): value for x, value in terms.items()}
    if max(found, default=0) > _HIGHEST:
        raise InputError(f"the series is past the limit of degree {_HIGHEST}. Give fewer terms.")
    return found


def _judge(scope: Scope, term: _Coefficient, kept: Sequence[Symbol], is_rounded: bool) -> Entry:
    label = Phrase("the coefficient of ", TIME**term.power) if term.power else "the constant term"
    symbolic = scope.names.free_symbols(term.true, term.printed)
    parts = [
        monomials(scope.names.expand(x), kept) for x in (term.printed, term.true, *term.shifts)
    ]
    if not term.shifts and (None in parts or not symbolic <= set(kept) or not is_rounded):
        entry = compare(scope, Item(term.printed, None, label, (term.power,)), term.true)
        if entry.verdict is not Verdict.REFUTED or symbolic or not term.printed.is_Integer:
            return entry
    if None in parts:
        raise TooHard("a coefficient with decimals is not a polynomial in the symbols left in it")
    printed, true, *shifts = (part or {} for part in parts)
    at, tolerance = Evaluator({}, bits=BITS), scope.setting.claim.tolerance
    numbers = {
        monomial: _printed(printed.get(monomial, S.Zero), [x.get(monomial, S.Zero) for x in shifts])
        for monomial in {**printed, **true}
    }
    values: dict[Expr, Any] = {
        monomial: at.number(true.get(monomial, S.Zero)) for monomial in numbers
    }
    verdicts = {monomial: x.judge(values[monomial], tolerance) for monomial, x in numbers.items()}
    derived = Add(*(_decimal(values[monomial]) * monomial for monomial in true))
    shown = Add(*(_decimal(at.number(x)) * monomial for monomial, x in printed.items()))
    verdict = worst([Verdict.AGREES, *verdicts.values()])
    entry = Entry(
        label, verdict, shown, derived, (term.power,), Phrase("the true value is ", derived)
    )
    if verdict is not Verdict.REFUTED:
        return entry
    wrong = [monomial for monomial in numbers if verdicts[monomial] is Verdict.REFUTED]
    flipped = [x for x in wrong if numbers[x].judge(-values[x], tolerance) is Verdict.AGREES]
    witness = _witness(scope, term, kept)
    return replace(
        entry,
        witness=witness,
        correction=derived,
        diagnosis=_diagnosis(list(numbers), wrong, flipped),
    )


def _printed(value: Expr, shifts: Sequence[Expr]) -> Printed:
    """A whole number with no decimals in it is taken to be rounded to the unit."""
    if not value.is_Rational or not all(shift.is_Rational for shift in shifts):
        raise TooHard("a coefficient mixes decimals with irrational numbers")
    unit = Add(*map(abs, shifts)) or S(int(value.q == 1 and abs(value.p) > 1))
    return Printed(str(value), value, unit)


def _decimal(value: Any) -> Expr:
    number = S(as_number(value))
    return number if number.is_Integer else Float(number, 10)


def _diagnosis(every: list[Expr], wrong: list[Expr], flipped: list[Expr]) -> str:
    if flipped == every:
        return "the sign is wrong"
    if len(every) == 1:
        return ""
    parts = listed([Phrase("the part in ", x) if x != 1 else "the constant part" for x in wrong])
    verb = ("has", "have") if flipped == wrong else ("is", "are")
    return Phrase(
        parts, f" {verb[len(wrong) > 1]} ", "the wrong sign" if flipped == wrong else "wrong"
    )


def _witness(scope: Scope, term: _Coefficient, kept: Sequence[Symbol]) -> Witness | None:
    """The model's values, and simple ones for the symbols left, that show the widest gap."""
    found = []
    for turn in range(len(_SIMPLE)):
        point = {x: _SIMPLE[(turn * (i + 1)) % len(_SIMPLE)] for i, x in enumerate(kept)}
        at = scope.evaluator(scope.setting.model.values | point)
        if any(point[x] >= 1 for x in kept if x in scope.domain.fractions):
            continue
        if any(fails(condition, at) for condition in scope.domain.conditions) and kept:
            continue
        printed, true = at.number(term.printed), at.number(term.true)
        sides = (("printed", S(as_number(printed))), ("derived", S(as_number(true))))
        gap = abs(sides[0][1] - sides[1][1]) / (abs(sides[0][1]) + abs(sides[1][1]) or 1)
        if gap > 0:
            found.append(
                (
                    gap < 1e-3,
                    turn,
                    witness_at(scope.setting, scope.setting.model.values | point, *sides),
                )
            )
    return min(found)[2] if found else None


def _finding(setting: Setting, entries: list[Entry], printed: Expr, state: Symbol) -> Finding:
    derived = Add(*(Mul(entry.derived, TIME ** entry.position[0]) for entry in entries))
    is_wrong = any(entry.verdict is Verdict.REFUTED for entry in entries)
    evidence = {"printed": printed, "derived": derived, "correction": derived if is_wrong else None}
    return from_entries(setting, entries, "coefficients", subject=state, **evidence)
