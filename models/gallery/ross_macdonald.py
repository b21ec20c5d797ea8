"""Malaria after Ross and Macdonald: x and y are the infected shares of people and mosquitoes.

The claims are standard results for the model. The values are illustrative, per day.
"""

from symepi import Model, claim

model = Model(
    """
    dx/dt = m*a*b*y*(1 - x) - r*x
    dy/dt = a*c*x*(1 - y) - mu*y
    """,
    name="Ross-Macdonald",
    fractions=["b", "c"],
    values={"m": 2, "a": 0.3, "b": 0.5, "c": 0.5, "r": 0.01, "mu": 0.1},
    initial={"x": 0.01, "y": 0},
    describe={"m": "mosquitoes per person", "a": "bites per mosquito", "r": "recovery"},
)

# Macdonald's number counts a whole cycle, from person to person. It is the square of R0.
macdonald = {"Z": "m*a^2*b*c/(r*mu)"}

claims = [
    claim.r0("sqrt(Z)", where=macdonald),
    claim.sensitivity("a", "1", ref="biting counts twice"),
    claim.sensitivity("m", "1/2"),
    claim.critical("m", "r*mu/(a^2*b*c)", ref="mosquito theorem"),
    claim.endemic({"x": "(Z - 1)/(Z + a*c/mu)"}, where=macdonald),
    claim.invariant(["x <= 1", "y <= 1"]),
    claim.stable("dfe", globally=True, when="R0 <= 1"),
    claim.stable("endemic", globally=True, when="R0 > 1"),
]
