"""Two strains, the first superinfecting the second, after van den Driessche and Watmough (2002).

The claims are standard results for the model. The values are illustrative.
"""

from symepi import Model, claim

model = Model(
    """
    dS/dt = b - b*S + gamma1*I1 + gamma2*I2 - (beta1*I1 + beta2*I2)*S
    dI1/dt = beta1*I1*S - (b + gamma1)*I1 + nu*I1*I2
    dI2/dt = beta2*I2*S - (b + gamma2)*I2 - nu*I1*I2
    """,
    name="Two strains with superinfection",
    values={"b": 0.1, "gamma1": 0.5, "gamma2": 0.3, "beta1": 0.9, "beta2": 1, "nu": 0.8},
    initial={"S": 0.98, "I1": 0.01, "I2": 0.01},
)

strains = {"R1": "beta1/(b + gamma1)", "R2": "beta2/(b + gamma2)"}

claims = [
    claim.r0("Max(R1, R2)", where=strains),
    claim.eigenvalues(["R1", "R2"], at="K", where=strains),
    claim.invariant("S + I1 + I2 <= 1"),
    claim.stable("dfe", when="R0 < 1"),
    claim.unstable("dfe", when="R2 > 1", where=strains),
    claim.endemic_exists(
        when=["R1 > 1", "R2 > 1"],
        where=strains,
        ref="coexistence",
        expect="refuted",
        note="A tempting guess: each strain must also be able to invade the other.",
    ),
]
