"""The classical Runge-Kutta method with a fixed step, as papers use it."""

from collections.abc import Callable
from typing import Any


# Reports typeset this function from its source: keep it to formulas, without a docstring.
def rk4_step(f: Callable[[Any, Any], Any], t: float, y: Any, h: float) -> Any:
    k_1 = f(t, y)
    k_2 = f(t + h / 2, y + h / 2 * k_1)
    k_3 = f(t + h / 2, y + h / 2 * k_2)
    k_4 = f(t + h, y + h * k_3)
    return y + h / 6 * (k_1 + 2 * k_2 + 2 * k_3 + k_4)
