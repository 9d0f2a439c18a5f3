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
    from .analysis.alternatives import Alternatives as Alternatives
    from .analysis.alternatives import alternatives as alternatives
    from .analysis.batch import likelihood_ratios as likelihood_ratios
    from .analysis.cautions import Caution as Caution
    from .analysis.cautions import cautions_of as cautions_of
    from .analysis.contributors import Contributors as Contributors
    from .analysis.contributors import contributors as contributors
    from .analysis.deconvolve import Deconvolution as Deconvolution
    from .analysis.deconvolve import deconvolve as deconvolve
    from .analysis.diagnose import Diagnosis as Diagnosis
    from .analysis.diagnose import diagnose as diagnose
    from .analysis.fit import Fit as Fit
    from .analysis.fit import fit as fit
    from .analysis.integrated import IntegratedRatio as IntegratedRatio
    from .analysis.integrated import Integration as Integration
    from .analysis.integrated import integrated_lr as integrated_lr
    from .analysis.integration.priors import Priors as Priors
    from .analysis.intervals import Interval as Interval
    from .analysis.intervals import Intervals as Intervals
    from .analysis.intervals import bootstrap as bootstrap
    from .analysis.intervals import profile_intervals as profile_intervals
    from .analysis.lr import LikelihoodRatio as LikelihoodRatio
    from .analysis.lr import likelihood_ratio as likelihood_ratio
    from .analysis.metrics import cllr as cllr
    from .analysis.metrics import performance as performance
    from .analysis.noncontributors import NonContributors as NonContributors
    from .analysis.noncontributors import noncontributors as noncontributors
    from .analysis.runner import Runner as Runner
    from .analysis.search import Search as Search
    from .analysis.search import search as search
    from .analysis.simulate import SimulatedCase as SimulatedCase
    from .analysis.simulate import Simulation as Simulation
    from .analysis.simulate import simulate as simulate
    from .analysis.workers import Failure as Failure
    from .readers.casefile import parse_case as parse_case
    from .readers.casefile import read_case as read_case
    from .readers.database import read_database as read_database

_MODULES = {
    "readers.casefile": ("parse_case", "read_case"),
    "analysis.runner": ("Runner",),
    "analysis.cautions": ("Caution", "cautions_of"),
    "analysis.fit": ("Fit", "fit"),
    "analysis.lr": ("LikelihoodRatio", "likelihood_ratio"),
    "analysis.deconvolve": ("Deconvolution", "deconvolve"),
    "analysis.simulate": ("SimulatedCase", "Simulation", "simulate"),
    "analysis.intervals": ("Interval", "Intervals", "bootstrap", "profile_intervals"),
    "analysis.alternatives": ("Alternatives", "alternatives"),
    "analysis.contributors": ("Contributors", "contributors"),
    "analysis.integrated": ("IntegratedRatio", "Integration", "integrated_lr"),
    "analysis.integration.priors": ("Priors",),
    "analysis.noncontributors": ("NonContributors", "noncontributors"),
    "analysis.search": ("Search", "search"),
    "readers.database": ("read_database",),
    "analysis.diagnose": ("Diagnosis", "diagnose"),
    "analysis.batch": ("likelihood_ratios",),
    "analysis.workers": ("Failure",),
    "analysis.metrics": ("cllr", "performance"),
}
_HOME = {name: module for module, names in _MODULES.items() for name in names}

__all__ = ["Case", "DnamixError", "Fixed", "Hypothesis", "InputError", "NoResultError", "Relation", "TooLargeError"]
__all__ += ["__version__", *_HOME]


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOME[name]}", __name__), name)
