"""COVID-19 with vaccination and media-induced fear (Bashiru, Kolawole and Olaosebikan, 2023)."""

from symepi import Model

model = Model(
    """
    dS/dt = r - beta*S*I/(1 + alpha*I) - rho*S - mu*S
    dE/dt = beta*S*I/(1 + alpha*I) - (c + mu)*E
    dI/dt = c*E - (gamma + d + d_1 + mu)*I
    dQ/dt = gamma*I - (lambda + mu)*Q
    dR/dt = d_1*I + lambda*Q - mu*R + rho*S
    """,
    name="COVID-19 with vaccination and fear",
    infected=["E", "I", "Q"],
    values={  # Table 1, without fear as in the series, and without vaccination as in Figure 4.
        "r": 0.0005812,
        "beta": 0.05,
        "alpha": 0,
        "rho": 0,
        "mu": 0.001,
        "c": 0.1818,
        "gamma": 0.0802,
        "d": 0.0097,
        "d_1": 0.027,
        "lambda": 0.000487,
    },
    initial={"S": 30, "E": 22, "I": 10, "Q": 17, "R": 15},
    describe={
        "S": "susceptible",
        "E": "exposed",
        "I": "infectious",
        "Q": "in quarantine",
        "R": "recovered or vaccinated",
        "r": "recruitment",
        "beta": "transmission rate",
        "alpha": "fear spread by the media",
        "rho": "vaccination",
        "mu": "natural death",
        "c": "end of latency",
        "gamma": "isolation",
        "d": "death from the disease",
        "d_1": "recovery without isolation",
        "lambda": "recovery in quarantine",
    },
)
