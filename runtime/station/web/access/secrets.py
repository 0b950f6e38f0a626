"""Keeping secrets on the disk."""

import hashlib
import os
from pathlib import Path


def digest(secret: str) -> str:
    """For long random secrets, which need no slow hash."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def write_private(path: Path, content: bytes) -> None:
    """Replace a file whole, for its owner's eyes alone."""
    partial = path.with_name(f"{path.name}.partial")
    partial.unlink(missing_ok=True)
    with open(partial, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        if hasattr(os, "geteuid") and os.geteuid() == 0:  # under sudo, the runtime's account must still read it
            folder = path.parent.stat()
            os.fchown(file.fileno(), folder.st_uid, folder.st_gid)
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    partial.replace(path)
