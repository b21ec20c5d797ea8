"""SEIR with two infectious classes and saturated incidence (Ogunmiloro and Kareem, 2021)."""

from symepi import Model

model = Model(
    """
    dS/dt = A - (mu + lambda)*S
    dE/dt = lambda*S - (epsilon + mu + d)*E
    dI_u/dt = epsilon*E - (gamma_0 + mu_1 + alpha_1 + sigma)*I_u
    dI_v/dt = sigma*I_u - (mu_2 + gamma_1 + alpha_2)*I_v
    dR/dt = gamma_0*I_u + gamma_1*I_v - mu*R

    lambda = beta*(I_u/(1 + phi_1*I_u) + theta*I_v/(1 + phi_2*I_v))
    """,
    name="SEIR with two infectious classes and saturated incidence",
    infected=["E", "I_u", "I_v"],
    values={  # Table 1
        "A": 0.781,
        "beta": 0.05,
        "phi_1": 0.312,
        "phi_2": 0.120,
        "mu": 0.002,
        "epsilon": 0.006,
        "d": 0.11,
        "mu_1": 0.0132,
        "mu_2": 0.0012,
        "alpha_1": 0.12,
        "alpha_2": 0.21,
        "gamma_0": 0.123,
        "gamma_1": 0.134,
        "sigma": 0.3,
        "theta": 0.0021,
    },
    initial={"S": 50, "E": 20, "I_u": 10, "I_v": 7, "R": 3},
    describe={
        "S": "susceptible",
        "E": "exposed",
        "I_u": "infectious, outside the awareness programme",
        "I_v": "infectious, attending the awareness programme",
        "R": "recovered",
        "lambda": "force of infection",
        "A": "recruitment",
        "beta": "transmission rate",
        "theta": "relative infectiousness of those who attend",
        "phi_1": "saturation of infection by those outside the programme",
        "phi_2": "saturation of infection by those who attend",
        "epsilon": "onset of symptoms",
        "sigma": "entry into the programme",
        "gamma_0": "recovery outside the programme",
        "gamma_1": "recovery in the programme",
        "mu": "natural death",
        "mu_1": "natural death outside the programme",
        "mu_2": "natural death in the programme",
        "d": "death from the disease while exposed",
        "alpha_1": "death from the disease outside the programme",
        "alpha_2": "death from the disease in the programme",
    },
)
