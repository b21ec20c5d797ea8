"""Three infectious stages and a last, withdrawn one, after van den Driessche and Watmough (2002).

The claims are standard results for the model. The values are illustrative, per year.
"""

from symepi import Model, claim

model = Model(
    """
    N = S + I1 + I2 + I3 + I4
    lambda = (beta1*I1 + beta2*I2 + beta3*I3)/N

    dS/dt = b - b*S - lambda*S
    dI1/dt = lambda*S - (nu1 + d1)*I1
    dI2/dt = nu1*I1 - (nu2 + d2)*I2
    dI3/dt = nu2*I2 - (nu3 + d3)*I3
    dI4/dt = nu3*I3 - d4*I4
    """,
    name="Staged progression",
    infected=["I1", "I2", "I3", "I4"],
    values={"b": 0.02, "beta1": 2, "beta2": 0.1, "beta3": 0.5, "nu1": 4, "nu2": 0.12, "nu3": 0.5}
    | {"d1": 0.02, "d2": 0.02, "d3": 0.05, "d4": 0.5},
    initial={"S": 0.99, "I1": 0.01, "I2": 0, "I3": 0, "I4": 0},
)

# The mean time that a new case will spend in each stage.
times = {"T1": "1/(nu1 + d1)", "T2": "nu1*T1/(nu2 + d2)", "T3": "nu2*T2/(nu3 + d3)"}

claims = [
    claim.r0("beta1*T1 + beta2*T2 + beta3*T3", where=times),
    claim.sensitivity("beta2", "beta2*T2/R0", where=times),
    claim.endemic_exists(unique=True, when="R0 > 1"),
    claim.stable("dfe", globally=True, when="R0 < 1"),
    claim.unstable("dfe", when="R0 > 1"),
    claim.bifurcation("forward"),
]
