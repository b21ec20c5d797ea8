"""Tuberculosis with treatment and reinfection, after Feng, Castillo-Chavez and Capurro (2000).

The claims are standard results for the model. The values are illustrative, per year.
"""

from symepi import Model, claim

model = Model(
    """
    N = S + L + I + T
    dS/dt = Lambda - beta1*S*I/N - d*S
    dL/dt = beta1*S*I/N + beta2*T*I/N - beta3*L*I/N - (d + nu + r1)*L + p*r2*I
    dI/dt = beta3*L*I/N + nu*L - (d + r2)*I
    dT/dt = r1*L + (1 - p)*r2*I - beta2*T*I/N - d*T
    """,
    name="Tuberculosis with reinfection",
    fractions=["p"],
    values={"Lambda": 20, "d": 0.02, "beta1": 7, "beta2": 5, "beta3": 8}
    | {"nu": 0.01, "r1": 0.05, "r2": 1, "p": 0.2},
    initial={"S": 800, "L": 150, "I": 50, "T": 0},
    describe={"L": "latent", "T": "treated", "beta3": "reinfection", "p": "failed treatments"},
)

claims = [
    claim.r0("beta1*nu/((d + nu + r1)*(d + r2) - nu*p*r2)"),
    claim.stable("dfe", when="R0 < 1"),
    claim.bifurcation("forward", when=["beta3 = 0", "beta2 <= beta1"], ref="no reinfection"),
    claim.stable(
        "dfe",
        globally=True,
        when="R0 < 1",
        expect="refuted",
        note="Reinfection keeps the disease going below the threshold.",
    ),
]
