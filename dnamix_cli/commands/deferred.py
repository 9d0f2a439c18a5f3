"""Parts of numpy and scipy that scipy imports and no command uses. They would take a quarter of its import time."""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import LazyLoader
from types import ModuleType

UNUSED = frozenset({"numpy.f2py", "numpy.testing", "scipy.spatial"})


class _Deferring:
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in UNUSED or not (spec := PathFinder.find_spec(name, path)) or not spec.loader:
            return None
        spec.loader = LazyLoader(spec.loader)
        return spec


def defer_unused_imports() -> None:
    """Each is then run when it is first used, if ever. It is for the command's own process, not for a library's."""
    sys.meta_path.insert(0, _Deferring())
