"""Probabilities and places in words, the same in tables and in plots."""

from ...case import Case


def chance_text(probability: float) -> str:
    """Four decimals, but never 1 or 0 by rounding: in court those mean certain and impossible."""
    if probability == 0:
        return "0"
    if probability < 1e-4:
        return f"{probability:.1e}"
    return "> 0.9999" if probability > 0.9999 else f"{probability:.4f}"


def run_name(case: Case, trace: str, replicate: str) -> str:
    """As much of a trace's and a replicate's names as tells it from the case's others. It may be empty."""
    names = [trace] * (len(case.traces) > 1) + [replicate] * (len(case.traces[trace].replicates) > 1)
    return "/".join(names)


def place_name(case: Case, trace: str, replicate: str, marker: str, allele: str) -> str:
    run = run_name(case, trace, replicate)
    return f"{marker} {allele}" + (f" ({run})" if run else "")
