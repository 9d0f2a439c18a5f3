"""What tells one installation from another that might compute something else."""

import hashlib
from importlib.metadata import version
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]


def fingerprint() -> str:
    """Of all the source as it is on disk now, since a checkout can change and keep its version, and of the numerics."""
    digest = hashlib.sha256()
    sources = {path.relative_to(PACKAGE).as_posix(): path for path in PACKAGE.rglob("[!.]*.py")}
    for name in sorted(sources):
        # Git may give a checkout on Windows other line ends.
        digest.update(b"%s\0%s\0" % (name.encode(), sources[name].read_bytes().replace(b"\r\n", b"\n")))
    return f"source {digest.hexdigest()[:16]}, numpy {version('numpy')}, scipy {version('scipy')}"
