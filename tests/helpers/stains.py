"""Small cases for the tests of fitting: one written by hand, and others simulated without the product's help."""

import numpy as np

from dnamix_cli import parse_case

PLAIN = {
    "frequencies": {
        "TH01": {"6": 0.25, "7": 0.2, "8": 0.1, "9": 0.1, "9.3": 0.34, "10": 0.01},
        "vWA": {"14": 0.1, "15": 0.1, "16": 0.2, "17": 0.3, "18": 0.2, "19": 0.1},
    },
    "profiles": {
        "victim": {"TH01": ["7", "9.3"], "vWA": ["16", "16"]},
        "suspect": {"TH01": ["6", "9"], "vWA": ["14", "18"]},
    },
    "traces": {
        "stain": {
            "threshold": 50,
            "peaks": {
                "TH01": {"6": 330, "7": 900, "9": 200, "9.3": 1010},
                "vWA": {"14": 250, "15": 160, "16": 1700, "18": 310},
            },
        }
    },
    "hypotheses": {"Hp": {"known": ["victim", "suspect"]}, "Hd": {"known": ["victim"], "unknowns": 1}},
}

MARKERS = ("D3S1358", "D16S539", "CSF1PO", "D8S1179", "D18S51", "D2S441", "D19S433", "D5S818", "D13S317", "D7S820")
FREQUENCIES = dict(zip(map(str, range(9, 17)), (0.04, 0.1, 0.2, 0.25, 0.18, 0.12, 0.07, 0.04), strict=True))


def people(seed, count):
    random = np.random.default_rng(seed)
    return {
        f"P{number}": {
            m: [str(a) for a in random.choice(list(FREQUENCIES), 2, p=list(FREQUENCIES.values()))] for m in MARKERS
        }
        for number in range(1, count + 1)
    }


def peaks(seed, profiles, shares, mu=1500, sigma=0.15, xi=0.07, beta=1.0):
    """Each marker is 30 bp longer than the one before, as in `KIT`."""
    random, found = np.random.default_rng([seed, 1]), {}
    for index, marker in enumerate(MARKERS):
        shapes = dict.fromkeys(FREQUENCIES, 0.0)
        for name, share in shares.items():
            for allele in profiles[name][marker]:
                amount, below = share / sigma**2 * beta ** (0.3 * index), str(int(allele) - 1)
                shapes[allele] += amount * (1 - xi * (below in shapes))
                if below in shapes:
                    shapes[below] += amount * xi
        heights = {allele: round(random.gamma(shape, mu * sigma**2)) for allele, shape in shapes.items()}
        found[marker] = {allele: height for allele, height in heights.items() if height >= 50}
    return found


KIT = {"name": "made-up", "markers": {m: {"dye": "blue", "largest": 125 + 30 * i} for i, m in enumerate(MARKERS)}}


def document(seed, shares, hypotheses, model=None, **truth):
    """P1, P2, ... contribute `shares`. Two more people have profiles but are not in the trace."""
    profiles = people(seed, len(shares) + 2)
    stain = peaks(seed, profiles, dict(zip(profiles, shares, strict=False)), **truth)
    return {
        "frequencies": dict.fromkeys(MARKERS, FREQUENCIES),
        "kit": KIT,
        "profiles": profiles,
        "traces": {"stain": {"threshold": 50, "peaks": stain}},
        "model": model or {"back_stutter": True},
        "hypotheses": hypotheses,
    }


def simulated(*arguments, **options):
    return parse_case(document(*arguments, **options))
