"""The initial states from which solutions are known to stay non-negative and bounded."""

from symepi.errors import TooHard


def bounded_space(model, region, dynamics, on, within=False):
    if region is None or not region.positive.proved or not region.bounded:
        raise TooHard("solutions were not shown to stay non-negative and bounded")
    return ()
