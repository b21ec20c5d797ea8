"""Small models for the tests of claims, whose results can be worked out on paper."""

from symepi import Model, check

SEIR = Model(
    """
    S' = Lambda - beta*S*I - (mu + v)*S
    E' = beta*S*I - (alpha + mu)*E
    I' = alpha*E - (gamma + mu + delta)*I
    R' = gamma*I + v*S - mu*R
    N = S + E + I + R
    """,
    infected=["E", "I"],
    values={
        "Lambda": 10,
        "beta": 0.01,
        "mu": 0.1,
        "v": 0.1,
        "alpha": 0.4,
        "gamma": 0.1,
        "delta": 0.1,
    },
    initial={"S": 40, "E": 5, "I": 2, "R": 0},
)
SEIR_R0 = "Lambda*beta*alpha/((mu + v)*(alpha + mu)*(gamma + mu + delta))"  # 4/3 at the values

SIR = Model("S' = L - b*S*I - m*S\nI' = b*S*I - (g + m)*I\nR' = g*I - m*R", infected=["I"])
VECTOR = Model("H' = a*b*m*M*(1 - H) - r*H\nM' = a*c*H*(1 - M) - g*M", infected=["H", "M"])
RELAPSE = Model(
    """
    S' = Lambda - beta*S*I - d*S
    L' = beta*S*I - (d + nu)*L + r*I
    I' = nu*L - (d + r)*I
    """,
    infected=["L", "I"],
)
STRAINS = Model(
    """
    S' = L - b1*S*I1 - b2*S*I2 - m*S
    I1' = b1*S*I1 - g1*I1
    I2' = b2*S*I2 - g2*I2
    """,
    infected=["I1", "I2"],
    values={"L": 1, "m": 0.1, "b1": 0.1, "b2": 0.2, "g1": 0.5, "g2": 0.5},
)
TREATMENT = Model("S' = A - d*S - beta*S*I\nI' = beta*S*I - delta*I - b*I/(I + b)", infected=["I"])


def finding(model, one):
    return check(model, [one], timeout=None)[0]
