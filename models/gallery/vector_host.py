"""An SIS host and an SI vector, after van den Driessche and Watmough (2002).

The claims are standard results for the model. The values are illustrative.
"""

from symepi import Model, claim

model = Model(
    """
    dS/dt = b - b*S + gamma*I - beta_s*S*V
    dI/dt = beta_s*S*V - (b + gamma)*I
    dM/dt = c - c*M - beta_m*M*I
    dV/dt = beta_m*M*I - c*V
    """,
    name="Vector and host",
    values={"b": 0.01, "gamma": 0.1, "beta_s": 0.3, "c": 0.1, "beta_m": 0.2},
    initial={"S": 0.99, "I": 0.01, "M": 1, "V": 0},
)

claims = [
    claim.matrix("K", [[0, "beta_s/c"], ["beta_m/(b + gamma)", 0]], order=["I", "V"]),
    claim.r0("sqrt(beta_s*beta_m/(c*(b + gamma)))"),
    claim.invariant(["S + I <= 1", "M + V <= 1"]),
    claim.endemic_exists(unique=True, when="R0 > 1"),
    claim.stable("dfe", globally=True, when="R0 <= 1"),
    claim.stable("endemic", globally=True, when="R0 > 1"),
    claim.bifurcation("forward"),
]
