"""Writing files so that a failure never leaves half of one behind."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from symepi.errors import InputError


def write_atomically(path: str | Path, content: str | bytes) -> None:
    """Replace the file at ``path`` in one step, making its folder if need be."""
    data = content.encode("utf-8") if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        if target.is_char_device() or target.is_fifo():
            target.write_bytes(data)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(data)
        if target.is_file():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Choose another file or folder."
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()
