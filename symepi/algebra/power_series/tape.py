"""Expressions as a straight-line program of the operations that have a series recurrence."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from sympy import Add, Expr, Max, Min, Mul, S, Symbol, cos, exp, log, sin

from symepi.algebra.symbols import TIME
from symepi.errors import TooHard

# Beyond this, a whole power goes by the general recurrence instead of repeated products.
_MOST_FACTORS = 64
TRANSCENDENTAL = ("power", "exp", "log", "sin", "cos")


@dataclass(frozen=True)
class Operation:
    """One step, whose operands are the places of earlier steps.

    ``linear`` has a constant for each operand and then the constant term; ``power`` has its
    exponent. ``sin`` and ``cos`` come in pairs, each the other's second operand.
    """

    kind: str
    expr: Expr
    operands: tuple[int, ...] = ()
    constants: tuple[Expr, ...] = ()
    name: Symbol | None = None


@dataclass(frozen=True)
class Tape:
    """The inputs come first, then time. ``outputs`` are the places of the expressions."""

    inputs: tuple[Symbol, ...]
    operations: tuple[Operation, ...]
    outputs: tuple[int, ...]

    @property
    def constants(self) -> list[Expr]:
        return list(dict.fromkeys(c for step in self.operations for c in step.constants))

    def has(self, *kinds: str) -> bool:
        return any(step.kind in kinds for step in self.operations)


def record(
    exprs: Sequence[Expr], inputs: Sequence[Symbol], definitions: Mapping[Symbol, Expr]
) -> Tape:
    """The program for expressions in the inputs, time, and names defined in order."""
    recorder = _Recorder(inputs, definitions)
    outputs = tuple(recorder.place(expr) for expr in exprs)
    return Tape(tuple(inputs), tuple(recorder.operations), outputs)


def multiplier(factors: Sequence[Expr]) -> Expr:
    """Their product. SymPy would turn -(a + b) into -a - b, which no author writes before X."""
    return Mul(*factors, evaluate=not (len(factors) == 2 and factors[0].is_Number))


class _Recorder:
    def __init__(self, inputs: Sequence[Symbol], definitions: Mapping[Symbol, Expr]) -> None:
        self.operations = [*(Operation("input", x) for x in inputs), Operation("time", TIME)]
        self.places = {step.expr: place for place, step in enumerate(self.operations)}
        self.definitions = definitions
        self.varying = set(self.places)
        for name, definition in definitions.items():
            if self.varies(definition):
                self.varying.add(name)

    def varies(self, expr: Expr) -> bool:
        return not self.varying.isdisjoint(expr.free_symbols)

    def add(self, kind: str, expr: Expr, operands: Sequence[int], *constants: Expr) -> int:
        self.operations.append(Operation(kind, expr, tuple(operands), constants))
        return len(self.operations) - 1

    def place(self, expr: Expr) -> int:
        if expr not in self.places:
            self.places[expr] = self.translate(expr)
        return self.places[expr]

    def translate(self, expr: Expr) -> int:
        if not self.varies(expr) or expr.is_Add or self.split(expr)[0] != 1:
            return self.linear(expr)
        if expr.is_Symbol:
            return self.named(expr)
        if expr.is_Mul or (expr.is_Pow and expr.exp.is_Rational and expr.exp < 0):
            return self.product(expr)
        if expr.is_Pow:
            return self.power(expr)
        if isinstance(expr, (exp, log)):
            return self.add(type(expr).__name__, expr, [self.place(expr.args[0])])
        if isinstance(expr, (sin, cos)):
            return self.circular(expr)
        if isinstance(expr, (Max, Min)):
            return self.add(type(expr).__name__, expr, [self.place(x) for x in expr.args])
        raise TooHard(f"{type(expr).__name__} has no power-series recurrence")

    def named(self, name: Symbol) -> int:
        place = self.place(self.definitions[name])
        step = self.operations[place]
        if step.operands and step.name is None:
            self.operations[place] = replace(step, name=name)
        return place

    def split(self, term: Expr) -> tuple[Expr, Expr]:
        """A term's constant factor and the rest."""
        factors = Mul.make_args(term)
        varying = [factor for factor in factors if self.varies(factor)]
        return multiplier([factor for factor in factors if factor not in varying]), Mul(*varying)

    def linear(self, expr: Expr) -> int:
        terms = Add.make_args(expr)
        parts = [self.split(term) for term in terms if self.varies(term)]
        offset = Add(*(term for term in terms if not self.varies(term)))
        operands = [self.place(rest) for _, rest in parts]
        return self.add("linear", expr, operands, *(factor for factor, _ in parts), offset)

    def product(self, expr: Expr) -> int:
        factors = Mul.make_args(expr)
        below = [x for x in factors if x.is_Pow and x.exp.is_Rational and x.exp < 0]
        if below:
            top = Mul(*(factor for factor in factors if factor not in below))
            bottom = Mul(*(x.base**-x.exp for x in below))
            return self.add("quotient", expr, [self.place(top), self.place(bottom)])
        return self.add("product", expr, [self.place(Mul(*factors[:-1])), self.place(factors[-1])])

    def power(self, expr: Expr) -> int:
        base, exponent = expr.args
        if self.varies(exponent):
            return self.add("exp", expr, [self.place(exponent * log(base, evaluate=False))])
        if exponent.is_Integer and exponent <= _MOST_FACTORS:
            # Products need no division, so they also serve a state that starts at zero.
            halves = base ** (exponent // 2), base ** (exponent - exponent // 2)
            return self.add("product", expr, [self.place(half) for half in halves])
        return self.add("power", expr, [self.place(base)], S(exponent))

    def circular(self, expr: Expr) -> int:
        angle = expr.args[0]
        argument, first = self.place(angle), len(self.operations)
        self.add("sin", sin(angle, evaluate=False), [argument, first + 1])
        self.add("cos", cos(angle, evaluate=False), [argument, first])
        self.places.update({self.operations[place].expr: place for place in (first, first + 1)})
        return first if isinstance(expr, sin) else first + 1
