"""Typhoid with vaccination, carriers and incidence saturated in S (Kolawole et al.)."""

from symepi import Model

model = Model(
    """
    dS/dt = Lambda + omega_1*V + omega_2*R - (theta + mu)*S - (beta*I + gamma*I_C)*S/(1 + m*S)
    dV/dt = theta*S - (omega_1 + mu)*V
    dI/dt = (1 - rho)*(beta*I + gamma*I_C)*S/(1 + m*S) - (eta + d_2 + mu)*I + alpha*I_C
    dI_C/dt = rho*(beta*I + gamma*I_C)*S/(1 + m*S) - (mu + d_1)*I_C - alpha*I_C
    dR/dt = eta*I - (omega_2 + mu)*R
    """,
    name="Typhoid with vaccination, carriers and incidence saturated in S",
    infected=["I", "I_C"],
    fractions=["rho"],
    values={  # Illustrative: the paper gives no values.
        "Lambda": 20,
        "mu": 0.02,
        "theta": 0.1,
        "omega_1": 0.08,
        "omega_2": 0.05,
        "beta": 0.01,
        "gamma": 0.002,
        "m": 0.01,
        "rho": 0.2,
        "alpha": 0.04,
        "eta": 0.35,
        "d_1": 0.01,
        "d_2": 0.03,
    },
    initial={"S": 500, "V": 450, "I": 10, "I_C": 5, "R": 0},  # Illustrative.
    describe={
        "S": "susceptible",
        "V": "vaccinated",
        "I": "infectious with symptoms",
        "I_C": "carriers",
        "R": "recovered",
        "Lambda": "recruitment",
        "mu": "natural death",
        "theta": "vaccination",
        "omega_1": "waning of the vaccine",
        "omega_2": "loss of immunity after recovery",
        "beta": "transmission by those with symptoms",
        "gamma": "transmission by carriers",
        "m": "general knowledge, which saturates the incidence",
        "rho": "share of new infections that become carriers",
        "alpha": "onset of symptoms in carriers",
        "eta": "recovery under treatment",
        "d_1": "death from the disease in carriers",
        "d_2": "death from the disease with symptoms",
    },
)
