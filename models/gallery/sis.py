"""Infection without immunity, in a population of constant size.

The claims are standard results for the model. The values are illustrative.
"""

from symepi import Model, claim

model = Model(
    """
    dS/dt = mu*N - beta*S*I/N + gamma*I - mu*S
    dI/dt = beta*S*I/N - (gamma + mu)*I
    """,
    name="SIS",
    values={"N": 1000, "beta": 0.5, "gamma": 0.2, "mu": 0.01},
    initial={"S": 990, "I": 10},
)

claims = [
    claim.r0("beta/(gamma + mu)"),
    claim.endemic({"S": "N/R0", "I": "N*(1 - 1/R0)"}),
    claim.invariant("S + I <= N"),
    claim.stable("dfe", globally=True, when="R0 <= 1"),
    claim.stable("endemic", globally=True, when="R0 > 1"),
    claim.bifurcation("forward"),
]
