"""HIV and CD4 T cells: uninfected (T), latent (T1) and productive (T2), with free virus V.

The claims are model-transcribed. The values are those of the paper's Table 1, with N = 1000.
"""

from symepi import Model, Paper, claim

model = Model(
    """
    dT/dt = s - mu_T*T + r*T*(1 - (T + T1 + T2)/T_max) - k1*V*T
    dT1/dt = k1*V*T - mu_T*T1 - k2*T1
    dT2/dt = k2*T1 - mu_b*T2
    dV/dt = N*mu_b*T2 - k1*V*T - mu_V*V
    """,
    name="HIV within the host",
    values={"s": 10, "r": 0.03, "T_max": 1500, "mu_T": 0.02, "mu_b": 0.24, "mu_V": 2.4}
    | {"k1": 2.4e-5, "k2": 0.003, "N": 1000},
    initial={"T": 1000, "T1": 0, "T2": 0, "V": 0.001},
)

paper = Paper(
    authors=["Perelson", "Kirschner", "De Boer"],
    year=1993,
    journal="Mathematical Biosciences 114, 81-125",
)

burst = {"N_crit": "(k2 + mu_T)*(mu_V + k1*T_dfe)/(k2*k1*T_dfe)"}

claims = [
    claim.dfe({"T": "T_max/(2*r)*(r - mu_T + sqrt((r - mu_T)^2 + 4*s*r/T_max))"}),
    claim.r0("N/N_crit", where=burst),
    claim.critical("N", "774", ref="critical burst size"),
    claim.endemic({"T": "mu_V/(k1*(N*k2/(k2 + mu_T) - 1))"}),
    claim.stable("dfe", when="N < N_crit", where=burst),
    claim.stable(
        "endemic",
        when="R0 > 1",
        expect="refuted",
        note="Not the paper's claim: it too finds parameters at which the infection oscillates.",
    ),
]
