"""The equilibria at the model's values, as a table."""

from symepi.analysis.endemic.result import Endemic, Equilibria, Equilibrium
from symepi.report.document import Block, Detail, Table, sentence, text

_WORDS = ("no positive equilibrium", "one positive equilibrium", "two positive equilibria")
_STABILITY = {True: "stable", False: "unstable", None: "not decided"}
_WIDEST, _LONGEST = 7, 16


def at_values(endemic: Endemic) -> list[Block]:
    listed = endemic.numeric
    if listed is None or endemic.none:
        return []
    on_faces = [x for boundary in endemic.boundary for x in boundary.numeric or ()]
    faces = " The table includes those on the boundary." if on_faces and listed else ""
    faces = faces or (" Those on the boundary are:" if on_faces else "")
    return [text("{}{}", _how_many(listed), faces), _table([*listed, *on_faces])]


def _how_many(listed: Equilibria) -> Block:
    many = (
        _WORDS[len(listed)] if len(listed) < len(_WORDS) else f"{len(listed)} positive equilibria"
    )
    if not listed.reason:
        return sentence(f"at the given values, exact root isolation finds {many}")
    found = f"at the given values, a numerical search finds {many}"
    if listed.complete:
        return sentence(f"{found}, and by the above it has missed none")
    return sentence(f"{found}; it may have missed some, since {listed.reason}")


def _table(equilibria: list[Equilibrium]) -> Block:
    if not equilibria:
        return None
    states, caption = list(equilibria[0].point), "The equilibria at the given values."
    columns = [
        [*(x.point[state] or 0 for state in states), _STABILITY[x.stable]] for x in equilibria
    ]
    if len(states) <= _WIDEST:
        return Table([*states, "Stability"], columns, caption)
    header = ["State", *(f"Equilibrium {place + 1}" for place in range(len(equilibria)))]
    table = Table(header, list(zip([*states, "Stability"], *columns, strict=True)), caption)
    if len(states) <= _LONGEST:
        return table
    words = [_STABILITY[x.stable] for x in equilibria]
    return [text("Stability there: {}.", words), Detail(table)]
