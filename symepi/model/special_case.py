"""Special cases: an equality between parameters removes one of them from the model."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from sympy import Add, Expr, Mul, S, Symbol

from symepi.algebra.domain import Condition
from symepi.algebra.rational import is_zero
from symepi.algebra.symbols import SymbolMap
from symepi.errors import InputError
from symepi.model.declarations import Declarations
from symepi.model.shares import parts_of_one
from symepi.model.system import System
from symepi.model.writing import Writing


def truth(condition: Condition) -> bool | None:
    """Whether the condition holds for all positive symbols, or for none, if its signs show it."""
    sign = _evident_sign(Add(condition.left, *(-term for term in Add.make_args(condition.right))))
    if sign is None:
        return None
    return ("=" if sign == 0 else ">" if sign > 0 else "<") in condition.relation.replace(
        "!=", "<>"
    )


def _evident_sign(expr: Expr) -> int | None:
    if expr.is_Rational:
        return int(bool(expr > 0)) - int(bool(expr < 0))
    if expr.is_Symbol:
        return 1
    if expr.is_Pow:
        return 1 if _evident_sign(expr.base) == 1 else None
    signs = [_evident_sign(part) for part in expr.args]
    if None in signs or not (expr.is_Add or expr.is_Mul):
        return None
    if expr.is_Mul:
        return -1 if signs.count(-1) % 2 else 1
    return signs[0] if len(set(signs)) == 1 else None


def solved(
    equality: Condition, parameters: Collection[Symbol], expanded: Mapping[Symbol, Expr]
) -> tuple[Symbol, Expr] | None:
    """A parameter and what the equality makes it, or None if the equality says nothing."""
    left, right = equality.left.xreplace(expanded), equality.right.xreplace(expanded)
    if is_zero(left - right):
        return None
    for one, other in ((left, right), (right, left)):
        if one in parameters and not other.has(one):
            return one, other
    terms = Add.make_args(left - right)
    if truth(Condition(left, "=", right)) is False:
        raise InputError(f"{equality} cannot hold as it stands. Set single parameters: a = 0.")
    for name in sorted(parameters, key=lambda name: not left.has(name)):
        inside = [term for term in terms if term.has(name)]
        slope = Add(*(Mul(*(f for f in Mul.make_args(term) if f != name)) for term in inside))
        if inside and not slope.has(name) and (sign := _evident_sign(slope)):
            rest = Add(*(-sign * term for term in terms if not term.has(name)))
            return name, rest / (sign * slope)
    raise InputError(f'{equality} cannot be solved for a parameter. Write it as "name = formula".')


def eliminate(
    system: System, declared: Declarations, name: Symbol, value: Expr, is_fraction: bool
) -> tuple[System, Declarations]:
    """Put the value in place of the parameter, keeping what was known of the parameter."""
    writing = Writing(system.order, system.written)
    replacements: dict[Expr, Expr] = {name: value}

    def put(expr: Expr) -> Expr:
        return writing.substitute(expr, replacements)

    definitions = {}
    for defined, expr in system.definitions.items():
        definitions[defined] = put(expr)
        if definitions[defined] is S.Zero:
            replacements[defined] = S.Zero
    bounds = _bounds(name, value, is_fraction, name in system.real)
    assume = [Condition(put(c.left), c.relation, put(c.right)) for c in system.assume]
    for old, new in zip(system.assume, assume, strict=True):
        if not new.free_symbols & {*system.real, *definitions} and truth(new) is False:
            raise InputError(f"{name} = {value} contradicts {old}. Drop one of them.")
    flows = [replace(flow, rate=put(flow.rate)) for flow in system.flows]
    parts = [put(part) for part in declared.parts_of_one]
    remaining = set().union(*(part.free_symbols for part in parts))
    special = [replace(c, right=put(c.right)) for c in declared.special_case]
    return replace(
        system,
        equations={state: put(expr) for state, expr in system.equations.items()},
        definitions=definitions,
        flows=tuple(flow for flow in flows if flow.rate is not S.Zero),
        assume=tuple(c for c in [*assume, *bounds, *_part_bounds(parts)] if _says_more(c)),
        written=writing.written,
    ), replace(
        declared,
        dfe=SymbolMap({state: put(expr) for state, expr in declared.dfe.items()}),
        new_infections=SymbolMap({s: put(expr) for s, expr in declared.new_infections.items()}),
        parts_of_one=parts_of_one((1 - part for part in parts), remaining),
        special_case=(*special, Condition(name, "=", value)),
    )


def _says_more(condition: Condition) -> bool:
    return bool(condition.free_symbols) and condition.left != condition.right


def _part_bounds(parts: list[Expr]) -> list[Condition]:
    """`p + q < 1` with q = 1/2 is no longer the form that is inferred, so state it."""
    other = [part for part in parts if not parts_of_one([1 - part], part.free_symbols)]
    for part in other:
        if truth(Condition(part, ">", S.One)):
            raise InputError(f"it makes a share of {part}, which is above 1. Choose a smaller one.")
    return [Condition(part, "<", S.One) for part in other]


def _bounds(name: Symbol, value: Expr, is_fraction: bool, is_real: bool) -> list[Condition]:
    bounds = [] if is_real else [Condition(value, ">", S.Zero)]
    bounds += [Condition(value, "<", S.One)] if is_fraction else []
    for bound in bounds:
        if bound.left != bound.right and truth(bound) is False:
            kind = "a fraction" if bound.relation == "<" else "a parameter"
            raise InputError(
                f"{name} = {value} is outside the range of {kind}. Choose a value within it."
            )
    return [bound for bound in bounds if truth(bound) is None]
