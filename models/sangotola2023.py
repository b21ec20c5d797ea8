"""SEIQR with vaccination and preventive effort (Sangotola and Adeyemo, 2023)."""

from symepi import Model

model = Model(
    """
    dS/dt = Lambda - beta*(1 - phi)*S*I - (mu + v)*S + omega*R
    dE/dt = beta*(1 - phi)*S*I - (alpha + mu)*E
    dI/dt = alpha*E - (sigma + mu + delta + gamma)*I
    dQ/dt = sigma*I - (theta + delta_Q + mu)*Q
    dR/dt = gamma*I + theta*Q + v*S - (mu + omega)*R
    """,
    name="SEIQR with vaccination and prevention",
    infected=["E", "I", "Q"],
    fractions=["phi"],
    values={
        # Section 4.
        "beta": 0.864,
        "mu": 0.002,
        "sigma": 0.015,
        "delta": 0.0018,
        "gamma": 0.0667,
        "v": 0.01,
        "omega": 0.002,
        "delta_Q": 0.001,
        # Illustrative: the paper gives none of these.
        "Lambda": 0.004,
        "alpha": 0.1429,
        "phi": 0.5,
        "theta": 0.1,
    },
    initial={"S": 1000, "E": 200, "I": 100, "Q": 0, "R": 0},
    describe={
        "S": "susceptible",
        "E": "exposed",
        "I": "infectious",
        "Q": "in quarantine",
        "R": "recovered or vaccinated",
        "Lambda": "recruitment",
        "beta": "transmission rate",
        "phi": "share who take preventive measures",
        "v": "vaccination",
        "omega": "loss of immunity",
        "mu": "natural death",
        "alpha": "end of latency",
        "sigma": "entry into quarantine",
        "gamma": "recovery without quarantine",
        "theta": "recovery in quarantine",
        "delta": "death from the disease without quarantine",
        "delta_Q": "death from the disease in quarantine",
    },
)
