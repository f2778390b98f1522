"""Files are written whole or not at all."""

import contextlib
import os
import secrets
import shutil
from pathlib import Path

from symbolic_hybrid.errors import InputError


def write_whole(path: Path | str, content: bytes) -> None:
    """Write beside the target and rename, so that a failure leaves any older file as it was."""
    draft = None
    try:
        # A device such as /dev/stdout is not to be replaced.
        if Path(path).is_char_device() or Path(path).is_fifo():
            Path(path).write_bytes(content)
            return
        target = Path(path).resolve()
        draft = target.parent / f".{secrets.token_hex(8)}.part"
        draft.write_bytes(content)
        if target.is_file():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot write {path}: {reason}. Choose another name or folder.") from None
    finally:
        if draft is not None:
            with contextlib.suppress(OSError):
                draft.unlink()
