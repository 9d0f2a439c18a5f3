"""Peaks that are above the threshold and still not in the export.

A laboratory's stutter filter removes a peak that is low beside its parent, and a peak one base from a much higher one
is often not resolved. So a peak under `Reading.limit` is shown only with the probability s, and the factors become

    s * P(height < C) + (1 - s) * P(height < limit)     where there is no peak
    s * the density                                     for a peak under the limit
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..parameters import FILTER_ODDS
from .interface import Derivatives
from .readings import Kind, Reading

FILTER = 2.0
"""A stutter filter is taken to reach up to this many times the stutter that is expected."""
UNRESOLVED = 0.7
"""The probability that a peak in the shade of another is lost. In PROVEDIt, 20 of 32 were."""

Forms = Sequence[np.ndarray]


def shown(reading: Reading, row: np.ndarray) -> Any:
    """s"""
    return (1 - UNRESOLVED * reading.shaded) / (1 + row[FILTER_ODDS])


def _reached(reading: Reading, forms: Forms) -> tuple[np.ndarray | slice, Reading, Forms] | None:
    """The rows whose level is under the limit, with their readings and forms."""
    reached = reading.limit > reading.level
    if not isinstance(reached, np.ndarray):
        return (slice(None), reading, forms) if reached else None
    if not len(rows := reached.nonzero()[0]):
        return None
    numbers = (number.take(rows, 0) if isinstance(number, np.ndarray) else number for number in reading[2:])
    return rows, Reading(reading.replicate, reading.kind, *numbers), [form.take(rows, 0) for form in forms]


def log_factor(
    plain: Callable[[Reading, Forms, np.ndarray], np.ndarray], reading: Reading, forms: Forms, row: np.ndarray
) -> np.ndarray:
    """From `plain`, which is the log factor where nothing is hidden."""
    value = plain(reading, forms, row)
    if reached := _reached(reading, forms):
        rows, reading, forms = reached
        value[rows] += np.log(chance := shown(reading, row))
        if reading.kind is Kind.BELOW:
            hidden = plain(reading._replace(level=reading.limit), forms, row) + np.log1p(-chance)
            value[rows] = np.logaddexp(value[rows], hidden)
    return value


def derivatives(
    plain: Callable[[Reading, Forms, np.ndarray], Derivatives], reading: Reading, forms: Forms, row: np.ndarray
) -> Derivatives:
    found = plain(reading, forms, row)
    if reached := _reached(reading, forms):
        rows, reading, forms = reached
        found.value[rows] += np.log(chance := shown(reading, row))
        posterior: Any = 0.0
        if reading.kind is Kind.BELOW:
            other = plain(reading._replace(level=reading.limit), forms, row)
            hidden = other.value + np.log1p(-chance)
            found.value[rows] = np.logaddexp(found.value[rows], hidden)
            posterior = np.exp(hidden - found.value[rows])
            for own, theirs in zip(*([*d.by_forms, *d.by_columns.values()] for d in (found, other)), strict=True):
                own[rows] += posterior * (theirs - own[rows])
        found.by_columns[FILTER_ODDS] = np.zeros(len(found.value))
        found.by_columns[FILTER_ODDS][rows] = (posterior / (1 - chance) - 1) / (1 + row[FILTER_ODDS])
    return found
