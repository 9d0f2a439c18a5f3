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
    from .analysis.batch import likelihood_ratios as likelihood_ratios
    from .analysis.cautions import Caution as Caution
    from .analysis.cautions import cautions_of as cautions_of
    from .analysis.deconvolution.deconvolve import Deconvolution as Deconvolution
    from .analysis.deconvolution.deconvolve import deconvolve as deconvolve
    from .analysis.diagnostics.diagnose import Diagnosis as Diagnosis
    from .analysis.diagnostics.diagnose import diagnose as diagnose
    from .analysis.diagnostics.intervals import Interval as Interval
    from .analysis.diagnostics.intervals import Intervals as Intervals
    from .analysis.diagnostics.intervals import bootstrap as bootstrap
    from .analysis.diagnostics.intervals import profile_intervals as profile_intervals
    from .analysis.diagnostics.simulate import SimulatedCase as SimulatedCase
    from .analysis.diagnostics.simulate import Simulation as Simulation
    from .analysis.diagnostics.simulate import simulate as simulate
    from .analysis.evidence.alternatives import Alternatives as Alternatives
    from .analysis.evidence.alternatives import alternatives as alternatives
    from .analysis.evidence.contributors import Contributors as Contributors
    from .analysis.evidence.contributors import contributors as contributors
    from .analysis.evidence.database_search import Search as Search
    from .analysis.evidence.database_search import search as search
    from .analysis.evidence.integrated import IntegratedRatio as IntegratedRatio
    from .analysis.evidence.integrated import Integration as Integration
    from .analysis.evidence.integrated import integrated_lr as integrated_lr
    from .analysis.evidence.lr import LikelihoodRatio as LikelihoodRatio
    from .analysis.evidence.lr import likelihood_ratio as likelihood_ratio
    from .analysis.evidence.noncontributors import NonContributors as NonContributors
    from .analysis.evidence.noncontributors import noncontributors as noncontributors
    from .analysis.study.metrics import cllr as cllr
    from .analysis.study.metrics import performance as performance
    from .execution.runner import Runner as Runner
    from .execution.workers import Failure as Failure
    from .inference.fit import Fit as Fit
    from .inference.fit import fit as fit
    from .inference.integral.priors import Priors as Priors
    from .readers.casefile.reading import parse_case as parse_case
    from .readers.casefile.reading import read_case as read_case
    from .readers.database.reading import read_database as read_database

_MODULES = {
    "readers.casefile.reading": ("parse_case", "read_case"),
    "execution.runner": ("Runner",),
    "analysis.cautions": ("Caution", "cautions_of"),
    "inference.fit": ("Fit", "fit"),
    "analysis.evidence.lr": ("LikelihoodRatio", "likelihood_ratio"),
    "analysis.deconvolution.deconvolve": ("Deconvolution", "deconvolve"),
    "analysis.diagnostics.simulate": ("SimulatedCase", "Simulation", "simulate"),
    "analysis.diagnostics.intervals": ("Interval", "Intervals", "bootstrap", "profile_intervals"),
    "analysis.evidence.alternatives": ("Alternatives", "alternatives"),
    "analysis.evidence.contributors": ("Contributors", "contributors"),
    "analysis.evidence.integrated": ("IntegratedRatio", "Integration", "integrated_lr"),
    "inference.integral.priors": ("Priors",),
    "analysis.evidence.noncontributors": ("NonContributors", "noncontributors"),
    "analysis.evidence.database_search": ("Search", "search"),
    "readers.database.reading": ("read_database",),
    "analysis.diagnostics.diagnose": ("Diagnosis", "diagnose"),
    "analysis.batch": ("likelihood_ratios",),
    "execution.workers": ("Failure",),
    "analysis.study.metrics": ("cllr", "performance"),
}
_HOME = {name: module for module, names in _MODULES.items() for name in names}

__all__ = ["Case", "DnamixError", "Fixed", "Hypothesis", "InputError", "NoResultError", "Relation", "TooLargeError"]
__all__ += ["__version__", *_HOME]


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOME[name]}", __name__), name)
