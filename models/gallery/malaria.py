"""Malaria with immigration, density-dependent deaths and partly infectious recovered people.

The claims are model-transcribed. The values are the paper's for low transmission, per day.
"""

from symepi import Model, Paper, claim

model = Model(
    """
    N_h = S_h + E_h + I_h + R_h
    N_v = S_v + E_v + I_v
    f_h = mu_1h + mu_2h*N_h
    f_v = mu_1v + mu_2v*N_v
    contact = sigma_v*sigma_h/(sigma_v*N_v + sigma_h*N_h)
    lambda_h = contact*beta_hv*I_v
    lambda_v = contact*(beta_vh*I_h + beta_vh_tilde*R_h)

    dS_h/dt = Lambda_h + psi_h*N_h + rho_h*R_h - lambda_h*S_h - f_h*S_h
    dE_h/dt = lambda_h*S_h - nu_h*E_h - f_h*E_h
    dI_h/dt = nu_h*E_h - gamma_h*I_h - f_h*I_h - delta_h*I_h
    dR_h/dt = gamma_h*I_h - rho_h*R_h - f_h*R_h
    dS_v/dt = psi_v*N_v - lambda_v*S_v - f_v*S_v
    dE_v/dt = lambda_v*S_v - nu_v*E_v - f_v*E_v
    dI_v/dt = nu_v*E_v - f_v*I_v
    """,
    name="Malaria",
    fractions=["beta_hv", "beta_vh", "beta_vh_tilde"],
    assume=["mu_1v < psi_v"],  # Or there are no mosquitoes.
    values={"Lambda_h": 0.041, "psi_h": 5.5e-5, "mu_1h": 8.8e-6, "mu_2h": 2e-7}
    | {"psi_v": 0.13, "mu_1v": 0.033, "mu_2v": 4e-5, "sigma_v": 0.33, "sigma_h": 4.3}
    | {"beta_hv": 0.022, "beta_vh": 0.24, "beta_vh_tilde": 0.024, "nu_v": 0.083}
    | {"nu_h": 0.1, "gamma_h": 0.0035, "delta_h": 1.8e-5, "rho_h": 0.0027},
    initial={"S_h": 600, "E_h": 20, "I_h": 3, "R_h": 0, "S_v": 2400, "E_v": 30, "I_v": 5},
)

paper = Paper(
    authors=["Chitnis", "Hyman", "Cushing"],
    year=2008,
    journal="Bulletin of Mathematical Biology 70, 1272-1296",
)

# The six largest sensitivity indices, with the digits as printed.
indices = {"sigma_v": "0.76", "beta_hv": "0.50", "psi_v": "-0.46"}
indices |= {"beta_vh": "0.44", "gamma_h": "-0.43", "nu_v": "0.31"}

claims = [
    claim.dfe({"S_v": "(psi_v - mu_1v)/mu_2v"}),
    claim.r0("1.1"),
    *(claim.sensitivity(parameter, index) for parameter, index in indices.items()),
    claim.stable("dfe", when="R0 < 1"),
]
