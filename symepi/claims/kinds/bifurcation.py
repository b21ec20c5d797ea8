"""Claims on the direction of the bifurcation at R0 = 1."""

from symepi.claims.finding import Finding
from symepi.claims.setting import Setting
from symepi.errors import TooHard


def bifurcation(setting: Setting) -> Finding:
    raise TooHard("not wired yet")
