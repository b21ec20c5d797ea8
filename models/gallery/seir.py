"""SEIR with births and deaths.

The claims are standard results for the model. The values are illustrative, per day.
"""

from symepi import Model, claim

model = Model(
    """
    dS/dt = Lambda - beta*S*I - mu*S
    dE/dt = beta*S*I - (sigma + mu)*E
    dI/dt = sigma*E - (gamma + mu)*I
    dR/dt = gamma*I - mu*R
    """,
    name="SEIR with births",
    values={"Lambda": 1, "beta": 0.0005, "sigma": "1/8", "gamma": "1/5", "mu": 0.001},
    initial={"S": 990, "E": 0, "I": 10, "R": 0},
)

volterra = "S - S_star*log(S) + E - E_star*log(E) + (sigma + mu)/sigma*(I - I_star*log(I))"

claims = [
    claim.matrix("F", [[0, "beta*Lambda/mu"], [0, 0]], order=["E", "I"]),
    claim.matrix("V", [["sigma + mu", 0], ["-sigma", "gamma + mu"]], order=["E", "I"]),
    claim.r0("beta*Lambda*sigma/(mu*(sigma + mu)*(gamma + mu))"),
    claim.sensitivity("gamma", "-gamma/(gamma + mu)"),
    claim.endemic({"S": "S_dfe/R0", "I": "mu*(R0 - 1)/beta"}),
    claim.invariant("S + E + I + R <= Lambda/mu"),
    claim.lyapunov("sigma*E + (sigma + mu)*I", at="dfe", region="S <= S_dfe", when="R0 <= 1"),
    claim.lyapunov(volterra, at="endemic", when="R0 > 1"),
    claim.stable("endemic", globally=True, when="R0 > 1"),
]
