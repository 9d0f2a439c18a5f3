"""Exact inference for forensic DNA mixtures.

    import dnamix_cli as dnamix

    case = dnamix.read_case("case.yaml")
    print(dnamix.likelihood_ratio(case).log10_lr)

The commands call these same functions. Each is imported when it is first used, so that `dnamix --help` stays quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .case import Case, DnamixError, Fixed, Hypothesis, InputError, NoResultError, Relation, TooLargeError
from .version import __version__

if TYPE_CHECKING:
    from .analysis.deconvolve import Deconvolution as Deconvolution
    from .analysis.deconvolve import deconvolve as deconvolve
    from .analysis.fit import Fit as Fit
    from .analysis.fit import fit as fit
    from .analysis.lr import LikelihoodRatio as LikelihoodRatio
    from .analysis.lr import likelihood_ratio as likelihood_ratio
    from .analysis.runner import Runner as Runner
    from .readers.casefile import parse_case as parse_case
    from .readers.casefile import read_case as read_case

_MODULES = {
    "readers.casefile": ("parse_case", "read_case"),
    "analysis.runner": ("Runner",),
    "analysis.fit": ("Fit", "fit"),
    "analysis.lr": ("LikelihoodRatio", "likelihood_ratio"),
    "analysis.deconvolve": ("Deconvolution", "deconvolve"),
}
_HOME = {name: module for module, names in _MODULES.items() for name in names}

__all__ = ["Case", "DnamixError", "Fixed", "Hypothesis", "InputError", "NoResultError", "Relation", "TooLargeError"]
__all__ += ["__version__", *_HOME]


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOME[name]}", __name__), name)
