"""The epidemic in a closed population, after Kermack and McKendrick (1927).

The claims are standard results for the model. The values are illustrative.
"""

from symepi import Model, claim

model = Model(
    """
    S -> I : beta*S*I
    I -> R : gamma*I
    """,
    name="Kermack-McKendrick epidemic",
    # Every state with I = 0 is at rest, so we say which one the infection meets.
    dfe={"S": "S0", "R": 0},
    values={"beta": 0.5, "gamma": 0.2, "S0": 0.999},
    initial={"S": 0.999, "I": 0.001, "R": 0},
)

claims = [
    claim.r0("beta*S0/gamma"),
    claim.critical("S0", "gamma/beta", ref="threshold density"),
    claim.derivative("I", at_most=0, region="S <= gamma/beta", ref="no growth below it"),
    claim.derivative("S + I + R", equals=0, ref="closed population"),
    claim.derivative("S + I - gamma/beta*log(S)", equals=0, ref="final size relation"),
    claim.positive(),
]
