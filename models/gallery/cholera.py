"""Cholera caught from water that holds bacteria B, after Codeço (2001).

The claims are standard results for the model. The values are illustrative, per day.
"""

from symepi import Model, claim

model = Model(
    """
    dS/dt = n*(H - S) - a*B/(K + B)*S
    dI/dt = a*B/(K + B)*S - r*I
    dB/dt = e*I - (m_b - n_b)*B
    """,
    name="Cholera with a reservoir",
    assume=["n_b < m_b"],  # Left alone, the bacteria die out.
    values={"n": 1e-4, "H": 1e4, "a": 1, "K": 1e6, "r": 0.2, "e": 10, "m_b": 0.43, "n_b": 0.1},
    initial={"S": 9999, "I": 1, "B": 0},
)

claims = [
    claim.r0("a*e*H/(r*K*(m_b - n_b))"),
    claim.critical("H", "r*K*(m_b - n_b)/(a*e)", ref="critical community size"),
    claim.endemic({"B": "e*I/(m_b - n_b)", "S": "H - r*I/n"}),
    claim.endemic_exists(unique=True, when="R0 > 1"),
    claim.stable("dfe", globally=True, when="R0 <= 1"),
    claim.stable("endemic", globally=True, when="R0 > 1"),
]
