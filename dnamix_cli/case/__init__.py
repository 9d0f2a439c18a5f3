"""What a case is: frozen, and valid once built, from a file or in code. It imports nothing else of dnamix."""

from ..errors import DnamixError, InputError, NoResultError, TooLargeError
from .case import Case, Genotype, Profile
from .hypotheses import RELATIONSHIPS, Fixed, Hypothesis, Relation
from .kit import Kit, KitMarker
from .populations import Frequencies, Population
from .settings import Settings
from .traces import Exclusion, Replicate, Trace

__all__ = [
    "RELATIONSHIPS",
    "Case",
    "DnamixError",
    "Exclusion",
    "Fixed",
    "Frequencies",
    "Genotype",
    "Hypothesis",
    "InputError",
    "Kit",
    "KitMarker",
    "NoResultError",
    "Population",
    "Profile",
    "Relation",
    "Replicate",
    "Settings",
    "TooLargeError",
    "Trace",
]
