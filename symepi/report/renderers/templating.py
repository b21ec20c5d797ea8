"""The Jinja templates, which a user's folder may override one by one."""

from pathlib import Path
from typing import Any

from jinja2 import (
    BaseLoader,
    ChoiceLoader,
    Environment,
    FileSystemLoader,
    PrefixLoader,
    StrictUndefined,
    TemplateError,
)

from symepi.errors import InputError

_OURS = Path(__file__).parent.parent / "templates"

# Braces are everywhere in LaTeX, so its templates use ((( value ))), ((* tag *)) and ((= note =)).
_LATEX_SYNTAX: dict[str, Any] = {
    "variable_start_string": "(((",
    "variable_end_string": ")))",
    "block_start_string": "((*",
    "block_end_string": "*))",
    "comment_start_string": "((=",
    "comment_end_string": "=))",
}


class Templates:
    """The templates of one format. Values reach them already escaped for it."""

    def __init__(self, format: str, folder: str | Path | None = None) -> None:
        ours = FileSystemLoader(_OURS)
        loaders: list[BaseLoader] = [ours, PrefixLoader({"default": ours})]
        if folder is not None:
            loaders.insert(0, FileSystemLoader(_checked(Path(folder))))
        self.format, self.folder = format, folder
        self.environment = Environment(
            loader=ChoiceLoader(loaders),
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            **(_LATEX_SYNTAX if format == "tex" else {}),
        )

    def __call__(self, template: str, /, **values: Any) -> str:
        name = f"{template}.{self.format}.j2"
        try:
            return self.environment.get_template(name).render(values)
        except (TemplateError, ValueError, TypeError, ArithmeticError, RecursionError) as error:
            if self.folder is None:
                raise
            line = f", line {error.lineno}" if hasattr(error, "lineno") else ""
            place = getattr(error, "filename", None) or Path(self.folder, name)
            raise InputError(
                f"{place}{line}: {str(error).rstrip('.')}. Correct the template; "
                f"its values are {', '.join(values)}."
            ) from None


def _checked(folder: Path) -> Path:
    names = sorted(path.name for path in _OURS.glob("*.j2"))
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder. Give a folder of templates.")
    if not any((folder / name).is_file() for name in names):
        raise InputError(f"{folder}: it overrides no template. Their names are {', '.join(names)}.")
    return folder
