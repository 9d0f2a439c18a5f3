"""How a result was made, fully enough to make it again."""

import platform
import sys
from collections.abc import Mapping
from typing import Any

from ..case import Case
from ..version import __version__

FORMAT_VERSION = 1


def provenance(
    command: str, options: Mapping[str, Any], inputs: Mapping[str, str], case: Case | None = None
) -> dict[str, Any]:
    """It holds no time and no number of workers, so that the same question gives the same bytes."""
    from .writers.casefile import case_document

    libraries = {name: sys.modules[name].__version__ for name in ("numpy", "scipy") if name in sys.modules}
    return {
        "format_version": FORMAT_VERSION,
        "versions": {"dnamix": __version__, "python": platform.python_version(), **libraries},
        "command": command,
        "options": dict(sorted(options.items())),
        "seed": options.get("seed"),
        "inputs": [{"path": path, "sha256": digest} for path, digest in inputs.items()],
        "case": case_document(case) if case else None,
    }
