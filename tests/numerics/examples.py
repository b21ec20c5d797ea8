"""Small models with known solutions or published values."""

from random import Random

from symepi import Model

EPIDEMIC = Model(
    "S' = -0.01*S*I\nI' = 0.01*S*I - 0.02*I", initial={"S": 20, "I": 15}, infected=["I"]
)

SIR = Model(
    "S' = -beta*S*I\nI' = beta*S*I - gamma*I\nR' = gamma*I",
    values={"beta": 0.0005, "gamma": 0.2},
    initial={"S": 990, "I": 10, "R": 0},
)

BIRTHS = Model(
    "S' = Lambda - beta*S*I - mu*S\nI' = beta*S*I - (gamma + mu)*I\nR' = gamma*I - mu*R",
    values={"Lambda": 10, "beta": 0.001, "gamma": 0.2, "mu": 0.02},
    initial={"S": 490, "I": 10, "R": 0},
)

OGUNMILORO = Model(
    """
    lambda = beta*(I_u/(1 + phi_1*I_u) + theta*I_v/(1 + phi_2*I_v))
    S' = A - (mu + lambda)*S
    E' = lambda*S - (epsilon + mu + d)*E
    I_u' = epsilon*E - (gamma_0 + mu_1 + alpha_1 + sigma)*I_u
    I_v' = sigma*I_u - (mu_2 + gamma_1 + alpha_2)*I_v
    R' = gamma_0*I_u + gamma_1*I_v - mu*R
    """,
    values={"A": 0.781, "beta": 0.05, "phi_1": 0.312, "phi_2": 0.12, "mu": 0.002, "d": 0.11}
    | {"epsilon": 0.006, "mu_1": 0.0132, "mu_2": 0.0012, "alpha_1": 0.12, "alpha_2": 0.21}
    | {"gamma_0": 0.123, "gamma_1": 0.134, "sigma": 0.3, "theta": 0.0021},
    initial={"S": 50, "E": 20, "I_u": 10, "I_v": 7, "R": 3},
)

BASHIRU = Model(
    """
    S' = r - beta*S*I/(1 + alpha*I) - (mu + rho)*S
    E' = beta*S*I/(1 + alpha*I) - (c + mu)*E
    I' = c*E - (gamma + d + d_1 + mu)*I
    Q' = gamma*I - (lambda + mu)*Q
    R' = d_1*I + lambda*Q + rho*S - mu*R
    """,
    values={"c": 0.1818, "d": 0.0097, "mu": 0.001, "r": 0.0005812, "beta": 0.05, "alpha": 0}
    | {"gamma": 0.0802, "lambda": 0.000487, "d_1": 0.027, "rho": 0.3},
    initial={"S": 30, "E": 22, "I": 10, "Q": 17, "R": 15},
)

_INCIDENCES = (
    "b*X*Y",
    "b*X*Y/(X + Y + Z)",
    "b*X*Y**2/(1 + a*Y**2)",
    "b*X*Y*exp(-a*Y)",
    "b*X*log(1 + a*Y)",
    "b*X*sqrt(Y)",
    "b*X*Y**a",
    "b*(1 + a*t)*X*Y",
    "b*X*Y*2**(-a*t)",
    "Min(b*X, a*Y + 7)*Y",
)


def random_model(seed):
    """Three states joined by two nonlinear flows; ten seeds in a row use every kind."""
    random = Random(seed)
    first, second = _INCIDENCES[seed % 10], random.choice(_INCIDENCES[:5]).replace("X", "Z")
    return Model(
        f"-> X : c\nX -> Y : {first}\nZ -> Y : {second}\nY -> Z : (a + g)*Y\nZ -> : g*Z",
        values={name: f"{random.randint(1, 9)}/10" for name in "abcg"},
        initial={name: random.randint(1, 4) for name in "XYZ"},
    )
