"""The parts that messages about bad input share: the place, and a guess at what was meant."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

from symepi.errors import InputError


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put `place` before the message of any `InputError` raised within."""
    try:
        yield
    except InputError as error:
        if not place:
            raise
        raise InputError(f"{place}: {error}") from None


def skeleton(name: str) -> str:
    """A name without what typists vary: `I_U`, `I_u` and `Iu` share one."""
    return name.replace("_", "").casefold()


def closest(name: str, choices: Iterable[object]) -> str | None:
    by_skeleton = {skeleton(str(choice)): str(choice) for choice in choices}
    matches = get_close_matches(skeleton(name), by_skeleton, n=1, cutoff=0.65)
    return by_skeleton[matches[0]] if matches else None


def suggestion(name: str, choices: Iterable[object]) -> str:
    """A remedy for an unknown name: the closest choice, or else the choices."""
    names = [str(choice) for choice in choices]
    if match := closest(name, names):
        return f'Did you mean "{match}"?'
    if not names:
        return "Remove it."
    return f"Choose from {', '.join(names[:20])}{', ...' if len(names) > 20 else ''}."
