"""Builds SymPy expressions for the readers, remembering the order that the author wrote."""

from collections.abc import Iterable, Mapping, Sequence

import sympy
from sympy import Add, Expr, Max, Min, Mul, Pow, Rational, S, Symbol

from symepi.algebra.substitution import extremum, is_undefined
from symepi.errors import InputError
from symepi.model import limits

FUNCTIONS = {
    "exp": sympy.exp,
    "log": sympy.log,
    "ln": sympy.log,
    "sqrt": sympy.sqrt,
    "sin": sympy.sin,
    "cos": sympy.cos,
    "Max": Max,
    "max": Max,
    "Min": Min,
    "min": Min,
}


class Writing:
    """The symbols met so far, and the arguments of each sum and product as they were written.

    Its errors name no place: the reader that calls it adds one.
    """

    def __init__(
        self, order: Iterable[Symbol] = (), written: Mapping[Expr, tuple[Expr, ...]] | None = None
    ) -> None:
        self.symbols = {symbol.name: symbol for symbol in order}
        self.written = dict(written or {})

    @property
    def order(self) -> tuple[Symbol, ...]:
        return tuple(self.symbols.values())

    def symbol(self, name: str) -> Symbol:
        if name not in self.symbols:
            self.symbols[name] = Symbol(name)
        return self.symbols[name]

    def terms(self, expr: Expr) -> tuple[Expr, ...]:
        return self.written.get(expr, expr.args) if expr.is_Add else (expr,)

    def factors(self, expr: Expr) -> tuple[Expr, ...]:
        return self.written.get(expr, expr.args) if expr.is_Mul else (expr,)

    def sum(self, terms: Sequence[Expr]) -> Expr:
        if len(terms) == 1:
            return terms[0]
        flat = [part for term in terms for part in self.terms(term)]
        denominators = {term.as_coeff_Mul()[0].q for term in flat if not term.is_Symbol}
        if sum(denominator.bit_length() for denominator in denominators) > 10 * limits.NUMBER_BITS:
            raise InputError("its fractions are too long to keep exact. Round them.")
        return self._record(Add(*flat), flat)

    def product(self, factors: Sequence[Expr]) -> Expr:
        """Pass all factors at once, the sign among them: SymPy multiplies out `-(a + b)` alone."""
        if len(factors) == 1:
            return factors[0]
        flat = [part for factor in factors for part in self.factors(factor)]
        if (monomial := self._monomial(flat)) is not None:
            return monomial
        if sum(_bits(factor) for factor in flat if factor.is_Rational) > limits.NUMBER_BITS:
            raise InputError("a product of numbers is too large. Use smaller numbers.")
        result = Mul(*flat)
        sums = [factor for factor in flat if factor.is_Add]
        if result.is_Add and len(sums) == 1:
            scale = Mul(*(factor for factor in flat if not factor.is_Add))
            return self.sum([self.product([scale, term]) for term in self.terms(sums[0])])
        return self._record(result, flat)

    def power(self, base: Expr, exponent: Expr) -> Expr:
        if exponent is not S.NegativeOne:
            _check_power(base, exponent)
        elif base.is_Mul:
            return self.product([self.power(factor, exponent) for factor in self.factors(base)])
        result = Pow(base, exponent)
        if result.is_Pow and result.exp.is_Rational:
            _check_exponent(result.exp)
        return _real(result) if base.is_number else result

    def call(self, name: str, arguments: Sequence[Expr]) -> Expr:
        function = FUNCTIONS[name]
        if function in (Max, Min):
            return _extremum(function, arguments)
        if len(arguments) != 1:
            raise InputError(f"{name} takes one argument, not {len(arguments)}. Remove the others.")
        if name == "sqrt":
            return self.power(arguments[0], S.Half)
        if name == "exp":
            _check_logarithms(arguments[0])
            _check_exponent(arguments[0])
        result = function(arguments[0])
        return _real(result) if arguments[0].is_number else result

    def substitute(self, expr: Expr, replacements: Mapping[Expr, Expr]) -> Expr:
        """Like `xreplace`, but keeping the written order and the limits."""
        seen: dict[Expr, Expr] = {}

        def visit(node: Expr) -> Expr:
            if node in replacements or not node.args:
                return replacements.get(node, node)
            if node not in seen:
                old = self.written.get(node, node.args)
                new = [visit(part) for part in old]
                same = all(a is b for a, b in zip(old, new, strict=True))
                seen[node] = node if same else self.rebuild(node, new, node in self.written)
            return seen[node]

        return visit(expr)

    def rebuild(self, expr: Expr, arguments: Sequence[Expr], is_written: bool) -> Expr:
        """The operation of `expr` on other arguments, whose order may be only SymPy's."""
        if expr.is_Pow:
            return self.power(*arguments)
        if not (expr.is_Add or expr.is_Mul):
            return self.call(expr.func.__name__, arguments)
        writing = self if is_written else Writing()
        return writing.sum(arguments) if expr.is_Add else writing.product(arguments)

    def _monomial(self, factors: Sequence[Expr]) -> Expr | None:
        """Most products are distinct names and a sign, which need none of SymPy's evaluation."""
        names = [factor for factor in factors if factor is not S.NegativeOne]
        if not names or any(type(n) is not Symbol for n in names) or len(set(names)) < len(names):
            return None
        sign = [S.NegativeOne] * ((len(factors) - len(names)) % 2)
        result = Mul(*sign, *sorted(names, key=lambda symbol: symbol.name), evaluate=False)
        if result.is_Mul:
            self.written.setdefault(result, (*sign, *names))
        return result

    def _record(self, result: Expr, parts: Sequence[Expr]) -> Expr:
        if (result.is_Add or result.is_Mul) and result not in self.written:
            # SymPy may have merged some parts; what is new takes the place of its first source.
            rank: dict[Expr, int] = {}
            for index, part in enumerate(parts):
                rank.setdefault(_stem(part, result), index)
            self.written[result] = tuple(
                sorted(result.args, key=lambda part: rank.get(_stem(part, result), len(parts)))
            )
        return result


def _stem(part: Expr, whole: Expr) -> Expr:
    if part.is_Number:
        return S.One
    return part.as_coeff_Mul()[1] if whole.is_Add else part.base if part.is_Pow else part


def _extremum(function: type, arguments: Sequence[Expr]) -> Expr:
    if len(arguments) < 2:
        raise InputError(f"{function.__name__} needs two arguments or more. Add the other.")
    return extremum(function, arguments)


def _bits(number: Rational) -> int:
    return max(abs(number.p), number.q).bit_length()


def _check_exponent(exponent: Expr) -> None:
    if exponent.is_number and abs(exponent) > limits.EXPONENT:
        raise InputError(f"an exponent is past the limit of {limits.EXPONENT}. Use a smaller one.")


def _check_power(base: Expr, exponent: Expr) -> None:
    constant = exponent.as_coeff_Add()[0]
    _check_exponent(constant)
    _check_exponent(exponent)
    numbers = [part for part in Mul.make_args(base) if part.is_number]
    bits = sum(_bits(number) for part in numbers for number in part.atoms(Rational))
    # To simplify a root, SymPy raises the factors of the base to the numerator of the exponent.
    most = limits.NUMBER_BITS * (1 if constant.q == 1 else 20)
    if bits > 1 and bits * abs(constant.p) > most:
        raise InputError("a power of a number is too long to keep exact. Give it as a value.")


def _check_logarithms(argument: Expr) -> None:
    """SymPy turns exp(n*log(x)) into x**n, so the limits on powers apply."""
    for term in Add.make_args(argument):
        coefficient, rest = term.as_coeff_Mul()
        if isinstance(rest, sympy.log):
            _check_power(rest.args[0], coefficient)


def _real(number: Expr) -> Expr:
    if is_undefined(number):
        raise InputError("it divides by zero or takes the logarithm of zero. Check the formula.")
    if number.has(S.ImaginaryUnit) or any(p.base.is_negative for p in number.atoms(Pow)):
        raise InputError("a root or logarithm of a negative number is not real. Check the sign.")
    return number
