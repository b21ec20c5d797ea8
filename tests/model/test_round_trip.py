"""Random models, printed in each form by code that shares nothing with the readers."""

import math
from random import Random

import pytest
import sympy

from symepi import Model, load
from symepi.algebra.evaluate import approximate

STATES = ["S", "E", "I", "A", "R"]
GREEK = {"beta": "β", "gamma": "γ", "mu": "μ", "sigma": "σ", "Lambda": "Λ", "_1": "₁", "_2": "₂"}
RATES = ["beta", "gamma", "mu", "sigma_1", "sigma_2", "Lambda"]
SHAPES = [
    "{k}*{x}",
    "({k} + {h})*{x}",
    "{k}*{x}*{y}",
    "(1 - p)*{k}*{x}*({y} + 0.25*{x}**2)",
    "{k}*{x}*{y}/(1 + {h}*{y}**2)",
    "{k}*{x}*exp(-{h}*{y})",
    "{k}*{x}*({y} - {h})",
    "p*{k}*{x}",
]


def random_flows(random):
    states = STATES[: random.randint(3, 5)]
    flows = [(None, "S", "Lambda")]
    for source in states * 2:
        k, h = random.sample(RATES, 2)
        rate = random.choice(SHAPES).format(k=k, h=h, x=source, y=random.choice(states))
        flows.append((source, random.choice([None, *(s for s in states if s != source)]), rate))
    return states, flows


def sides(states, flows):
    return {
        state: " ".join(
            f"{'-' if source == state else '+'} {rate}"
            for source, target, rate in flows
            if state in (source, target)
        )
        for state in states
    }


def as_equations(states, flows, _):
    return Model("\n".join(f"d{state}/dt = {side}" for state, side in sides(states, flows).items()))


def as_flows(states, flows, _):
    return Model([f"{source or ''} -> {target or ''} : {rate}" for source, target, rate in flows])


def as_mapping(states, flows, _):
    return Model(sides(states, flows))


def as_sympy(states, flows, _):
    scope = {name: sympy.Symbol(name, positive=True) for name in [*STATES, *RATES, "p"]}
    return Model(
        {s: eval(side, {**scope, "exp": sympy.exp}) for s, side in sides(states, flows).items()}
    )


def as_pasted(states, flows, folder):
    text = "\r\n".join(
        f"{s}′ = {side},  ({i})" for i, (s, side) in enumerate(sides(states, flows).items())
    )
    for plain, pasted in {**GREEK, "**2": "²", "*": "", "-": "−"}.items():
        text = text.replace(plain, pasted)
    (folder / "m.txt").write_bytes(f"A title\r\n\r\n{text}".encode("utf-16"))
    return load(folder / "m.txt")


def as_function(states, flows, _):
    scope = {"exp": math.exp}
    unpacking, results = ", ".join(states), ", ".join(sides(states, flows).values())
    exec(f"def f(t, y, p, {', '.join(RATES)}):\n {unpacking} = y\n return [{results}]", scope)
    return Model.from_function(scope["f"], states)


def as_printed(states, flows, _):
    return Model(str(as_equations(states, flows, _)))


def as_sbml(states, flows, folder):
    pytest.importorskip("libsbml")
    (folder / "m.xml").write_text(as_equations(states, flows, folder).to_sbml(), encoding="utf-8")
    return load(folder / "m.xml")


FORMS = [as_equations, as_flows, as_mapping, as_sympy, as_pasted, as_function, as_printed, as_sbml]


@pytest.mark.parametrize("form", FORMS, ids=lambda form: form.__name__)
def test_equations_terms_and_flows_agree_with_python(form, tmp_path):
    for seed in range(20):
        random = Random(seed)
        states, flows = random_flows(random)
        model = form(states, flows, tmp_path)
        numbers = {name: random.randint(1, 63) / 64 for name in [*states, *RATES, "p"]}
        point = {sympy.Symbol(name): sympy.Rational(value) for name, value in numbers.items()}
        assert sorted(map(str, model.states)) == sorted(states)
        for state in model.states:
            truth = eval(sides(states, flows)[state.name], {"exp": math.exp, **numbers})
            net = sum(((f.target == state) - (f.source == state)) * f.rate for f in model.flows)
            for expr in (model.rhs[state], sum(model.terms(state)), net):
                assert approximate(sympy.S(expr), point) == pytest.approx(truth), (seed, state)
