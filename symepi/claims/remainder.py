"""A theorem where the analysis does not reach, since the conditions that it needs fail there."""

from dataclasses import replace

from sympy import S

from symepi.algebra.domain import Condition, Domain, Verdict
from symepi.algebra.evaluate import Evaluator
from symepi.algebra.linear import jacobian, rows_of
from symepi.algebra.signs.decision import Contradiction
from symepi.algebra.signs.prover import decide, find_point
from symepi.algebra.symbols import SymbolMap, at_dfe
from symepi.analysis.endemic.existence import at_witness, completed
from symepi.analysis.endemic.numeric import LARGEST_EXACT, spectrum
from symepi.claims.finding import Finding
from symepi.claims.phrase import Phrase, listed
from symepi.claims.presupposed import not_presupposed
from symepi.claims.scope import BITS, Scope, witness_at
from symepi.claims.setting import Setting
from symepi.errors import TooHard

THEOREMS = ("stable", "unstable", "lyapunov", "endemic_exists")


def with_remainder(setting: Setting, finding: Finding) -> Finding:
    """A proof stands only if the claim's conditions imply all that it assumed."""
    unmet = _unmet(setting)
    if not unmet:
        return finding
    needs = listed(_shown(setting, unmet))
    setting.remarks[:] = [x for x in setting.remarks if not x.startswith("this assumes")]
    if found := _counterexample(setting, unmet):
        setting.remark(Phrase("it is proved when also ", needs))
        return found
    reason = Phrase("it is proved only when also ", needs, "; add that to `when` or `assume`")
    return setting.finding(Verdict.UNDECIDED, reason)


def out_of_reach(setting: Setting) -> Finding | None:
    """The finding if the claim's conditions hold somewhere, but only where the analysis fails."""
    own = [c for c in setting.conditions if setting.is_on_parameters(c)]
    needed = not_presupposed(setting.analysis, of_dfe=False, of_r0=False) if own else ()
    domain = setting.model.domain.given(*own)
    if not needed or _point(domain) is None or _point(_named(setting, domain).given(*needed)):
        return None
    if setting.claim.kind in THEOREMS and Scope(setting).has_point():
        unmet = _unmet(setting)
        if found := _counterexample(setting, unmet):
            return found
    needs = listed(_shown(setting, needed))
    reason = Phrase("the analysis needs ", needs, ", which the conditions exclude")
    return setting.finding(Verdict.UNDECIDED, reason)


def _unmet(setting: Setting) -> tuple[Condition, ...]:
    claim = setting.claim
    used = set().union(*(condition.free_symbols for condition in setting.conditions))
    if claim.kind == "lyapunov":
        used |= setting.meaning(setting.words.formula(claim["function"])).free_symbols
    at = claim.arguments.get("at")
    of_dfe = at == "dfe" or not used.isdisjoint(map(at_dfe, setting.model.states))
    assumed = not_presupposed(setting.analysis, of_dfe, setting.uses_r0(used))
    if at == "dfe" and claim.kind != "lyapunov" and not claim.arguments.get("globally"):
        # The local theorems examine the uninfected block themselves.
        assumed = tuple(c for c in assumed if c not in setting.dfe.stable.conditions)
    # With a threshold on R0, a theorem on stability also says that the equilibrium is there.
    exists = at == "endemic" and (claim.kind == "lyapunov" or not setting.uses_r0(used))
    return tuple(c for c in assumed if not _follows(setting, c, exists))


def _follows(setting: Setting, condition: Condition, exists: bool) -> bool:
    """From the conditions, or from there being the positive equilibrium that is spoken of."""
    for where in (None, "endemic") if exists else (None,):
        try:
            if decide(condition, _claimed(setting, where)).proved:
                return True
        except (TooHard, Contradiction):
            continue
    return False


def _claimed(setting: Setting, at: str | None) -> Domain:
    return _named(setting, Scope(setting, at=at).domain)


def _named(setting: Setting, domain: Domain) -> Domain:
    names = (setting.analysis.r0 or setting.dfe).names
    return domain.with_names({x: f for x, f in names.items() if x not in domain.names})


def _shown(setting: Setting, conditions: tuple[Condition, ...]) -> tuple[Condition, ...]:
    return setting.shown(conditions, (setting.analysis.r0 or setting.dfe).names)


def _point(domain: Domain) -> SymbolMap | None:
    try:
        return find_point(domain)
    except Contradiction:
        return None


def _counterexample(setting: Setting, unmet: tuple[Condition, ...]) -> Finding | None:
    at = "dfe" if setting.claim.arguments.get("at") == "dfe" else None
    scope = Scope(setting, at=at)
    if scope.is_endemic or setting.region:
        return None
    domain = _named(setting, scope.domain)
    for condition in unmet:
        point = _point(domain.given(Condition(condition.margin, "<", S.Zero)))
        point = point and completed(point, setting.model, domain)
        if point and (reason := _why_false(setting, point)):
            finding = setting.finding(Verdict.REFUTED, reason)
            return replace(finding, witness=witness_at(setting, point))
    return None


def _why_false(setting: Setting, point: SymbolMap) -> str:
    """Straight from the equations at the witness, with no theorem."""
    model, claim = setting.model, setting.claim
    if claim.kind == "endemic_exists":
        found = at_witness(model, setting.dfe, point)
        is_none = found is not None and found.complete and not found
        return "there are no positive equilibria at the witness" if is_none else ""
    if claim.kind != "stable" or claim["at"] != "dfe" or len(model.states) > LARGEST_EXACT:
        return ""
    rows = rows_of(jacobian(list(model.rhs.values()), list(model.states)))
    at = Evaluator(point | setting.dfe.point, setting.dfe.names, BITS)
    try:
        is_unstable = spectrum(rows, at)[0] is False
    except ZeroDivisionError:
        return ""
    return "at the witness an eigenvalue has a positive real part" if is_unstable else ""
