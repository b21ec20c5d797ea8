"""Shows a model as it was read, in the syntax that reads it."""

from typing import TYPE_CHECKING

from symepi.algebra.text import to_text

if TYPE_CHECKING:
    from symepi.model.model import Model


def as_text(model: "Model") -> str:
    notation = model.notation
    lines = [f"d{s}/dt = {to_text(expr, notation)}" for s, expr in model.equations.items()]
    lines += [f"{name} = {to_text(expr, notation)}" for name, expr in model.definitions.items()]
    return "\n".join(lines)
