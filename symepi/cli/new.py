"""``symepi new``: a starter model file that runs as it is."""

from argparse import Namespace
from pathlib import Path

from symepi.errors import InputError
from symepi.files import write_atomically

_STARTER = '''\
"""An SEIR model with births and vaccination. Replace it with your own.

symepi derive FILE           the analysis; add -o analysis.tex for LaTeX
symepi check FILE            a verdict on each claim below
symepi simulate FILE --until 365 -o course.png
"""

from symepi import Model, claim

model = Model(
    """
    dS/dt = Lambda - beta*S*I - (mu + v)*S
    dE/dt = beta*S*I - (sigma + mu)*E
    dI/dt = sigma*E - (gamma + mu)*I
    dR/dt = gamma*I + v*S - mu*R
    """,
    name="SEIR with vaccination",
    infected=["E", "I"],
    # Values are optional: every formula and proof holds for all positive parameters.
    values={"Lambda": 10, "beta": 0.001, "mu": 0.01, "v": 0.02, "sigma": 0.2, "gamma": 0.1},
    initial={"S": 990, "E": 0, "I": 10, "R": 0},
    describe={"beta": "transmission rate", "v": "vaccination rate"},
)

claims = [
    claim.dfe({"S": "Lambda/(mu + v)"}),
    claim.r0("beta*sigma*Lambda/((mu + v)*(sigma + mu)*(gamma + mu))"),
    claim.stable("endemic", when="R0 > 1"),
]
'''


def run(args: Namespace) -> int:
    path = Path(args.file)
    if path.suffix != ".py":
        raise InputError(f"{path}: the starter is a Python file. Give a name that ends in .py.")
    if path.exists():
        raise InputError(f"{path}: the file exists, and is left as it is. Choose another name.")
    write_atomically(path, _STARTER)
    print(f"Wrote {path}. Next: symepi derive {path}")
    return 0
