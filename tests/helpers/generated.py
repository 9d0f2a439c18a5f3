"""Small seeded cases that mix all the options of the model, for comparison with `enumeration`."""

import random
from dataclasses import dataclass, replace

from dnamix_cli.case import (
    RELATIONSHIPS,
    Case,
    Exclusion,
    Fixed,
    Hypothesis,
    Kit,
    KitMarker,
    Relation,
    Replicate,
    Settings,
    Trace,
)
from tests.helpers.enumeration import neighbour, numeric_order

LADDERS = {
    "plain": ["8", "9", "10", "11", "12", "13", "14", "15"],
    "microvariants": ["8", "8.3", "9", "9.3", "10", "10.3", "11", "11.1"],
    "sequences": ["9_6_1", "9_7_0", "10_7_1", "10_8_0", "10_9_0", "11_8_1", "11_9_0", "11.2_8_1"],
    "names": ["A", "C", "G", "T"],
    "mixed": ["9", "9.3", "10", "11", "12", "X", "Y"],
}

MOST_ALLELES = {0: 7, 1: 7, 2: 6, 3: 5}
"""That can be carried, the silent one included, by the number of untyped contributors. It keeps enumeration quick."""


@dataclass(frozen=True)
class Design:
    """What `random_case` chooses at random, and what its keywords fix."""

    unknowns: int
    known: int
    markers: int
    traces: int
    replicates: int
    """Of the first trace. The others have up to as many."""
    alleles: str | None
    """A key of LADDERS, or None for a random one at each marker."""
    unseen_alleles: str
    back_stutter: bool
    forward_stutter: bool
    degradation: bool
    drop_in: float
    theta: float
    """This and `drop_in` are the first marker's. The other markers' are lower."""
    silent_frequency: float
    minimum_frequency: float
    rare_frequency: float | None
    rare_alleles: bool
    relatives: int
    """How many unknowns are related, as far as there are unknowns."""
    partial_profiles: bool
    three_alleles: bool
    missing_markers: bool
    zero_shares: bool
    zero_stutter: bool
    saturation: bool
    exclusions: bool
    stray_peaks: bool
    """Peaks put at random, which can make the hypothesis impossible if there is no drop-in."""


def random_design(rng):
    def chance(probability):
        return rng.random() < probability

    drop_in = rng.choice([0.0, 0.05, 0.3])
    return Design(
        unknowns=rng.choice([0, 1, 1, 2, 2, 2, 3, 3]),
        known=rng.choice([0, 1, 1, 2]),
        markers=rng.choice([1, 2]),
        traces=rng.choice([1, 1, 2]),
        replicates=rng.choice([1, 1, 2, 3]),
        alleles=None,
        unseen_alleles=rng.choice(["separate", "pooled"]),
        back_stutter=chance(0.8),
        forward_stutter=chance(0.5),
        degradation=chance(0.5),
        drop_in=drop_in,
        theta=rng.choice([0.0, 0.02, 0.2]),
        silent_frequency=rng.choice([0.0, 0.0, 0.0, 0.08]),
        minimum_frequency=rng.choice([0.0, 0.0, 0.1]),
        rare_frequency=rng.choice([None, 0.004]),
        rare_alleles=chance(0.4),
        relatives=rng.choice([0, 0, 0, 1, 2, 3]),
        partial_profiles=chance(0.3),
        three_alleles=chance(0.25),
        missing_markers=chance(0.4),
        zero_shares=chance(0.25),
        zero_stutter=chance(0.1),
        saturation=chance(0.25),
        exclusions=chance(0.3),
        stray_peaks=chance(0.7 if drop_in else 0.1),
    )


def random_case(seed, **overrides):
    """A case with one hypothesis, "H", whose parameters are all fixed. The keywords are the fields of `Design`.

    The peaks are simulated from genotypes that the hypothesis allows, so that the likelihood is mostly above 0.
    """
    rng = random.Random(seed)
    design = replace(random_design(rng), **overrides)
    markers = [f"M{number}" for number in range(1, design.markers + 1)]
    known = tuple(f"K{number}" for number in range(1, max(design.known, design.unknowns == 0) + 1))
    hypothesis = Hypothesis("H", known, design.unknowns)
    related = rng.sample(hypothesis.unknown_names, min(design.relatives, design.unknowns))
    hypothesis = replace(hypothesis, related={u: random_relation(rng, [*known, "R1", "R2"]) for u in sorted(related)})
    fixed = {f"T{n}": random_parameters(rng, design, hypothesis.people) for n in range(1, design.traces + 1)}
    hypothesis = replace(hypothesis, fixed=fixed)
    typed = ("W",) if rng.random() < 0.3 else ()

    profiles = {name: {} for name in sorted({*known, *typed, *(r.to for r in hypothesis.related.values())})}
    ladders, frequencies, truth = {}, {}, {}
    for marker in markers:
        untyped = [name for name in profiles if design.partial_profiles and rng.random() < 0.4]
        for name in [name for name in untyped if name in known][max(3 - design.unknowns, 0) :]:
            untyped.remove(name)
        ladders[marker] = ladder = random_ladder(rng, design, design.unknowns + len(set(untyped) & set(known)))
        frequencies[marker] = random_frequencies(rng, design, ladder)
        for name in (name for name in profiles if name not in untyped):
            three = design.three_alleles and len(ladder) > 2 and rng.random() < 0.5
            genes = rng.sample(ladder, 3) if three else rng.choices(ladder, k=2)
            profiles[name][marker] = tuple(sorted(genes, key=numeric_order))
        truth[marker] = {
            name: true_genes(rng, hypothesis, name, profiles, marker, ladder) for name in hypothesis.people
        }

    traces = {}
    for name, parameters in fixed.items():
        count = rng.randint(1, design.replicates) if traces else design.replicates
        traces[name] = random_trace(rng, design, name, count, parameters, ladders, truth, whole=not traces)
    kit = Kit("invented", {marker: random_kit_marker(rng, ladders[marker]) for marker in markers})
    settings = Settings(
        unseen_alleles=design.unseen_alleles,
        back_stutter=design.back_stutter,
        forward_stutter=design.forward_stutter,
        degradation=design.degradation,
        drop_in_probability={marker: design.drop_in / n for n, marker in enumerate(markers, 1)},
        drop_in_rate={marker: rng.choice([0.01, 0.03]) for marker in markers},
        theta={marker: design.theta / n for n, marker in enumerate(markers, 1)},
        rare_frequency=design.rare_frequency,
        minimum_frequency=design.minimum_frequency,
        silent_frequency=design.silent_frequency,
    )
    return Case(f"generated-{seed}", frequencies, profiles, traces, {"H": hypothesis}, settings, kit, typed)


def random_relation(rng, people):
    kind = rng.choice([*RELATIONSHIPS, "sibling", None])
    ibd = RELATIONSHIPS[kind] if kind else rng.choice([(0.2, 0.3, 0.5), (0.0, 0.0, 1.0), (0.5, 0.0, 0.5)])
    return Relation(rng.choice(people), ibd, kind)


def random_parameters(rng, design, people):
    weights = {person: rng.uniform(0.1, 1) for person in people}
    if design.zero_shares and len(people) > 1:
        weights[rng.choice(people)] = 0.0
    xi, xi_forward = rng.uniform(0.03, 0.2), rng.uniform(0.01, 0.08)
    if design.zero_stutter:
        xi, xi_forward = rng.choice([(0.0, xi_forward), (xi, 0.0), (0.0, 0.0)])
    mu, sigma = rng.choice([120, 400, 1500]) * rng.uniform(0.8, 1.2), rng.uniform(0.15, 0.6)
    return Fixed(
        **rng.choice([{"mu": mu, "sigma": sigma}, {"rho": sigma**-2, "eta": mu * sigma**2}]),
        xi=xi if design.back_stutter else None,
        xi_forward=xi_forward if design.forward_stutter else None,
        beta=rng.uniform(0.5, 1.1) if design.degradation else None,
        phi={person: weight / sum(weights.values()) for person, weight in weights.items()},
    )


def random_ladder(rng, design, untyped):
    """All the alleles that occur at a marker. Leaving some out makes gaps."""
    ladder = LADDERS[design.alleles or rng.choice([*LADDERS, "plain", "plain", "microvariants"])]
    most = min(MOST_ALLELES.get(untyped, 3) - (design.silent_frequency > 0), len(ladder))
    count = rng.randint(max(2, most - 3), most)
    return sorted(rng.sample(ladder[: count + 2], count), key=numeric_order)


def random_frequencies(rng, design, ladder):
    listed = rng.sample(ladder, max(1, len(ladder) - rng.randint(1, 2))) if design.rare_alleles else ladder
    if len({allele[0].isdigit() for allele in ladder}) > 1:
        # A case is refused where a name that the table lacks is not of the table's kind.
        listed = listed + [allele for allele in ladder if allele not in listed]
    weights = {allele: rng.uniform(0.1, 1) ** 2 for allele in listed}
    total = sum(weights.values()) * rng.choice([1, 1, 1.02, 0.99])
    return {allele: min(weight / total, 1.0) for allele, weight in weights.items()}


def random_kit_marker(rng, ladder):
    offset = rng.uniform(50, 300)
    sizes = {allele: offset + rng.uniform(30, 60) for allele in ladder if rng.random() < 0.5}
    return KitMarker("blue", largest=offset + 70, repeat=4, offset=offset, sizes=sizes)


def true_genes(rng, hypothesis, person, profiles, marker, ladder):
    if marker in profiles.get(person, {}):
        return profiles[person][marker]
    relation, copied = hypothesis.related.get(person), []
    if relation and marker in profiles[relation.to]:
        copied = rng.sample(profiles[relation.to][marker][:2], rng.choices(range(3), relation.ibd)[0])
    return (*copied, *rng.choices(ladder, k=2 - len(copied)))


def random_peaks(rng, design, fixed, ladder, genes, threshold):
    """Roughly the model's heights. Some are under the threshold, and a few exactly on it."""
    rho = fixed.rho or fixed.sigma**-2
    eta = fixed.eta or fixed.mu / rho
    shapes = dict.fromkeys(ladder, 0.0)
    for person, share in fixed.phi.items():
        for gene in genes[person]:
            for target, part in ((gene, 0.9), (neighbour(gene, -1), fixed.xi), (neighbour(gene, 1), fixed.xi_forward)):
                if part and target in shapes:
                    shapes[target] += rho * share * part
    peaks = {allele: round(rng.gammavariate(shape, eta)) for allele, shape in shapes.items() if shape > 0}
    if design.stray_peaks:
        for allele in rng.sample(ladder, rng.randint(0, 2)):
            peaks.setdefault(allele, threshold + rng.choice([0, rng.randint(1, 60), rng.randint(60, 400)]))
    return {allele: float(height) for allele, height in peaks.items() if height > 0}


def random_trace(rng, design, name, count, fixed, ladders, truth, whole):
    """A `whole` trace has every marker in its first replicate, so that the case always has a marker to analyse."""
    threshold = {marker: rng.choice([30.0, 50.0, 80.0]) for marker in ladders}
    replicates = []
    for number in range(1, count + 1):
        markers = list(ladders)
        if design.missing_markers and len(markers) > 1 and (replicates or not whole):
            markers.remove(rng.choice(markers))
        peaks = {m: random_peaks(rng, design, fixed, ladders[m], truth[m], threshold[m]) for m in markers}
        replicates.append(Replicate(f"{name}-{number}", peaks))
    peaks = [(m, a, z) for r in replicates for m in r.peaks for a, z in r.peaks[m].items() if z >= threshold[m]]
    saturation, exclusions = None, []
    if design.saturation and peaks:
        saturation = max(rng.choice(peaks)[2] - rng.choice([0, 20]), max(threshold.values()) + 10)
    if design.exclusions:
        marker = rng.choice(list(replicates[0].peaks))
        another = any(other != marker for replicate in replicates for other in replicate.peaks)
        if rng.random() < 0.3 and another and (marker != "M1" or not whole):
            exclusions.append(Exclusion(marker, None, "failed"))
        elif peaks:
            exclusions.append(Exclusion(*rng.choice(peaks)[:2], "pull-up"))
    return Trace(name, tuple(replicates), threshold, saturation, tuple(exclusions))


def with_height(case, marker, allele, height):
    trace = case.traces["stain"]
    (replicate,) = trace.replicates
    peaks = {**replicate.peaks, marker: {**replicate.peaks[marker], allele: height}}
    return replace(case, traces={"stain": replace(trace, replicates=(Replicate(replicate.name, peaks),))})
