"""SIR with births and deaths, in proportions, with a share p vaccinated at birth.

The claims are standard results for the model. The values are illustrative, per year.
"""

from symepi import Model, claim

model = Model(
    """
    dS/dt = (1 - p)*mu - beta*S*I - mu*S
    dI/dt = beta*S*I - (gamma + mu)*I
    dR/dt = p*mu + gamma*I - mu*R
    """,
    name="SIR with births and vaccination",
    fractions=["p"],
    values={"beta": 520, "gamma": 52, "mu": "1/70", "p": 0.5},
    initial={"S": 0.1, "I": 0.0001, "R": 0.8999},
)

claims = [
    claim.dfe({"S": "1 - p", "R": "p"}),
    claim.r0("(1 - p)*beta/(gamma + mu)"),
    claim.critical("p", "1 - (gamma + mu)/beta", ref="herd immunity"),
    claim.endemic({"S": "(gamma + mu)/beta", "I": "mu*(R0 - 1)/beta"}),
    claim.eigenvalues(["-mu", "(gamma + mu)*(R0 - 1)"]),
    claim.lyapunov("S - S_star*log(S) + I - I_star*log(I)", at="endemic", when="R0 > 1"),
    claim.stable("dfe", globally=True, when="R0 <= 1"),
    claim.stable("endemic", globally=True, when="R0 > 1"),
]
