"""The probability model by brute force: list every combination of genotypes, and add up.

This is the slow, obvious implementation that the engine is held to, so it shares no code with `dnamix_cli.model` or
`dnamix_cli.engine`. Every function takes a case and the name of a hypothesis whose parameters are all fixed.
"""

import math
from collections import Counter, defaultdict
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import integrate, special

from tests.helpers import pedigrees

POOL, SILENT = "D", "silent"
UNDERFLOW = 1e-280


class Place(NamedTuple):
    """Where a peak may be, at one marker."""

    trace: str
    replicate: str
    allele: str


class Transforms(NamedTuple):
    joint: float
    conditional: float
    prequential: float


# Alleles and frequencies


def is_number(text):
    return all(part.isdigit() for part in text.split(".", 1))


def numeric_order(allele):
    """9, 9.3, 10, then other names, then the pool and the silent allele."""
    first = allele.split("_")[0]
    if not is_number(first):
        return {POOL: 2, SILENT: 3}.get(allele, 1), 0, 0, allele
    repeats, _, bases = first.partition(".")
    return 0, int(repeats), int(bases or 0), allele


def neighbour(allele, step):
    """Where the allele's stutter lands, or None if it has none."""
    fields = allele.split("_")
    if not is_number(fields[0]):
        return None
    for index, field in enumerate(fields[:2]):
        if is_number(field):
            repeats, dot, bases = field.partition(".")
            fields[index] = f"{int(repeats) + step}{dot}{bases}"
    return "_".join(fields)


def peaks_at(case, marker):
    """{(trace, replicate): {allele: height}}, for the replicates that were typed at the marker."""
    return {
        (name, replicate.name): {a: z for a, z in replicate.peaks[marker].items() if z >= trace.threshold[marker]}
        for name, trace in case.traces.items()
        for replicate in trace.replicates
        if marker in replicate.peaks and not trace.excludes(marker)
    }


def frequencies(case, marker, seen, pooled):
    """The frequency of each allele that a person can carry."""
    settings = case.settings
    rare = settings.rare_frequency or min(q for table in case.frequencies.values() for q in table.values() if q > 0)
    needed = set(seen)
    if not pooled:
        needed |= {a for person in case.typed_people for a in case.profiles[person].get(marker, ())} - {SILENT}
    raw = dict.fromkeys(needed, rare) | {a: q for a, q in case.frequencies[marker].items() if q > 0}
    raised = {a: max(q, settings.minimum_frequency) for a, q in raw.items()}
    scale = (1 - settings.silent_frequency) / math.fsum(raised.values())
    result = {a: q * scale for a, q in raised.items()}
    if pooled:
        result = {a: result[a] for a in seen} | {POOL: math.fsum(q for a, q in result.items() if a not in seen)}
    if settings.silent_frequency:
        result[SILENT] = settings.silent_frequency
    return dict(sorted(result.items(), key=lambda item: numeric_order(item[0])))


# Peak heights


def parameters(case, hypothesis, trace):
    """rho, eta, xi, xi_forward, beta and each person's share."""

    def given(name):
        sources = [trace, *case.traces] if name in case.settings.shared else [trace]
        values = (getattr(hypothesis.fixed[source], name) for source in sources if source in hypothesis.fixed)
        return next((value for value in values if value not in (None, {})), None)

    rho, eta, mu, sigma = (given(name) for name in ("rho", "eta", "mu", "sigma"))
    rho = rho or (sigma**-2 if sigma else mu / eta)
    phi = dict(given("phi") or {})
    rest, left = [person for person in hypothesis.people if person not in phi], 1 - math.fsum(phi.values())
    assert len(rest) <= 1 or left < 1e-9, "the shares must all be fixed"
    phi |= dict.fromkeys(rest, left if left > 1e-9 else 0.0)
    settings = case.settings
    return (
        rho,
        eta or mu / rho,
        given("xi") if settings.back_stutter else 0.0,
        given("xi_forward") if settings.forward_stutter else 0.0,
        given("beta") if settings.degradation else 1.0,
        {person: share / math.fsum(phi.values()) for person, share in phi.items()},
    )


def log(x):
    return math.log(x) if x > 0 else -math.inf


def log_density(shape, x):
    """Of a gamma variable with scale 1, like the next two."""
    return (shape - 1) * math.log(x) - x - math.lgamma(shape)


def log_below(shape, x):
    if (plain := special.gammainc(shape, x)) > UNDERFLOW:
        return math.log(plain)
    return log_density(shape + 1, x) + math.log(special.hyp1f1(1, shape + 1, x))


def log_above(shape, x):
    if (plain := special.gammaincc(shape, x)) > UNDERFLOW:
        return math.log(plain)
    area, _ = integrate.quad(lambda t: math.exp((shape - 1) * math.log1p(t / x) - t), 0, math.inf, epsrel=1e-12)
    return log_density(shape, x) + math.log(area)


def log_sum(terms):
    largest = terms.max()
    return -math.inf if largest == -math.inf else float(largest + math.log(np.exp(terms - largest).sum()))


class Table:
    """One marker under one hypothesis. Every array has one entry for each combination of genotypes."""

    def __init__(self, case, name, marker, pooled):
        self.case, self.hypothesis, self.marker, self.pooled = case, case.hypotheses[name], marker, pooled
        self.peaks = peaks_at(case, marker)
        self.seen = {allele for peaks in self.peaks.values() for allele in peaks}
        self.q = frequencies(case, marker, self.seen, pooled)
        self.drop_in, self.rate = case.settings.drop_in_at(marker)
        self.list_genotypes()
        self.parameters = {trace: parameters(case, self.hypothesis, trace) for trace, _ in self.peaks}
        self.shapes = {trace: self.shapes_in(trace) for trace in self.parameters}
        places = [Place(*run, allele) for run in self.peaks for allele in self.shapes[run[0]]]
        self.places = sorted(places, key=lambda p: (numeric_order(p.allele), list(case.traces).index(p.trace), p))

    def typed_genes(self, person):
        genes = sorted(self.case.profiles[person].get(self.marker, ()), key=numeric_order)
        genes = [POOL if self.pooled and a not in self.seen and a != SILENT else a for a in genes]
        return tuple(genes * 2 if len(genes) == 1 else genes)

    def list_genotypes(self):
        known = {person: genes for person in self.hypothesis.known if (genes := self.typed_genes(person))}
        untyped = [person for person in self.hypothesis.people if person not in known]
        case, marker = self.case, self.marker
        typed = {p: genes[:2] for p in case.typed_people if (genes := case.profiles[p].get(marker))}
        own = frequencies(case, marker, self.seen, pooled=False)
        if self.pooled:
            # A typed allele that the table lacks has the rare frequency, and takes no part in the scaling.
            lacking = set(own) - set(case.frequencies[marker]) - self.seen - {SILENT}
            scale = 1 - math.fsum(own[a] for a in lacking) / (1 - case.settings.silent_frequency)
            own = {a: q / scale for a, q in own.items()}
        theta = case.settings.theta_at(marker)
        prior = pedigrees.prior(
            self.hypothesis, untyped, typed, own, self.q, lambda a: a if a in self.q else POOL, theta
        )
        self.log_prior = np.log(list(prior.values()))
        # genes[person] has the axes (combination, gene).
        self.genes = {person: np.tile(genes, (len(prior), 1)) for person, genes in known.items()}
        self.genes |= {person: np.array([row[i] for row in prior]) for i, person in enumerate(untyped)}

    def shapes_in(self, trace):
        """Lambda at each position."""
        rho, _, xi, xi_forward, beta, phi = self.parameters[trace]
        shapes = defaultdict(lambda: np.zeros_like(self.log_prior))
        for allele in (a for a in self.q if a != SILENT):
            size = self.case.kit.markers[self.marker].size(allele) if self.case.settings.degradation else 125
            amount = sum(share * (self.genes[person] == allele).sum(axis=1) for person, share in phi.items())
            w = rho * beta ** ((size - 125) / 100) * amount
            kept = 1.0
            for step, proportion in ((-1, xi), (1, xi_forward)):
                target = neighbour(allele, step)
                if target is not None and (self.pooled or target in self.q):
                    shapes[target] += proportion * w
                    kept -= proportion
            shapes[allele] += kept * w
        return dict(shapes)

    def height(self, place):
        """None where there is no peak."""
        return self.peaks[place.trace, place.replicate].get(place.allele)

    def excluded(self, place):
        return self.height(place) is not None and self.case.traces[place.trace].excludes(self.marker, place.allele)

    def threshold(self, place):
        return self.case.traces[place.trace].threshold[self.marker]

    def empty(self, place):
        return self.shapes[place.trace][place.allele] == 0

    def dropped_in(self, place):
        return self.empty(place) & (self.height(place) is not None and not self.excluded(place))

    def gamma(self, function, place, height, where_empty):
        shapes, index = np.unique(self.shapes[place.trace][place.allele], return_inverse=True)
        x = height / self.parameters[place.trace][1]
        return np.array([function(shape, x) if shape > 0 else where_empty for shape in shapes.tolist()])[index]

    def log_drop_in_above(self, place, height):
        return log(self.drop_in * self.q[place.allele]) - self.rate * (height - self.threshold(place))

    def log_at_least(self, place, height):
        return self.gamma(log_above, place, height, self.log_drop_in_above(place, height))

    def log_factor(self, place, presence_only=False, predicting=False):
        height, saturation = self.height(place), self.case.traces[place.trace].saturation
        if height is None:
            no_drop_in = log(1 - self.drop_in * self.q[place.allele]) if predicting else 0.0
            return self.gamma(log_below, place, self.threshold(place), no_drop_in)
        if self.excluded(place):
            return np.zeros_like(self.log_prior)
        if presence_only:
            return self.log_at_least(place, self.threshold(place))
        if saturation is not None and height >= saturation:
            return self.log_at_least(place, saturation)
        log_eta = math.log(self.parameters[place.trace][1])
        as_drop_in = self.log_drop_in_above(place, height) + math.log(self.rate)
        return self.gamma(lambda shape, x: log_density(shape, x) - log_eta, place, height, as_drop_in)

    def log_joint(self, presence_only=False):
        total = self.log_prior + sum(self.log_factor(place, presence_only) for place in self.places)
        for run, peaks in self.peaks.items():
            drop_ins = sum(self.dropped_in(Place(*run, allele)) for allele in peaks)
            total = total + np.where(drop_ins == 0, log(1 - self.drop_in), 0.0)
        return total

    def posterior(self):
        joint = self.log_joint()
        assert joint.max() > -math.inf, f"{self.marker} is impossible, so it has no posterior"
        return np.exp(joint - log_sum(joint))

    def label(self, allele, all_alleles):
        return allele if all_alleles or allele in self.seen else POOL

    def labels(self, all_alleles):
        """The alleles behind each name that is reported."""
        result = defaultdict(list)
        for allele in self.q:
            result[self.label(allele, all_alleles)].append(allele)
        return result

    def carries(self, alleles, trace=None):
        """Whether some contributor, or one with a share in the trace, has one of the alleles."""
        people = [person for person in self.genes if trace is None or self.parameters[trace][-1][person] > 0]
        return np.any([np.isin(self.genes[person], alleles).any(axis=1) for person in people], axis=0)


@lru_cache(maxsize=8)
def table(case, name, marker, separate=False):
    return Table(case, name, marker, pooled=case.settings.unseen_alleles == "pooled" and not separate)


# Results. Unseen and silent alleles are reported as D, unless `all_alleles`, which uses `separate`.


def log_likelihood(case, name, marker, *, presence_only=False):
    return log_sum(table(case, name, marker).log_joint(presence_only))


def log_likelihoods(case, name, *, presence_only=False):
    """{marker: natural log}; -inf where the hypothesis is impossible."""
    return {marker: log_likelihood(case, name, marker, presence_only=presence_only) for marker in case.markers}


def genotype_posterior(case, name, marker, *, all_alleles=False):
    """{(U1's genotype, U2's, ...): probability}, for the combinations that are possible."""
    t = table(case, name, marker, all_alleles)

    @cache
    def reported(genes):
        return tuple(sorted((t.label(gene, all_alleles) for gene in genes), key=numeric_order))

    unknowns = [t.genes[person].tolist() for person in t.hypothesis.unknown_names]
    result = Counter()
    for row, probability in enumerate(t.posterior().tolist()):
        if probability > 0:
            result[tuple(reported(tuple(genes[row])) for genes in unknowns)] += probability
    return dict(result)


def carried(case, name, marker, *, all_alleles=False):
    """{allele: probability that at least one contributor, known or unknown, has it}."""
    t = table(case, name, marker, all_alleles)
    posterior = t.posterior()
    return {label: float(posterior @ t.carries(alleles)) for label, alleles in t.labels(all_alleles).items()}


def only_stutter(case, name, marker):
    """{Place of a peak: probability that it has a shape above 0, though nobody in the trace carries it}."""
    t = table(case, name, marker)
    posterior, peaks = t.posterior(), [place for place in t.places if t.height(place) is not None]
    return {place: float(posterior @ (~t.carries([place.allele], place.trace) & ~t.empty(place))) for place in peaks}


def drop_in(case, name, marker):
    """{Place of a peak: probability that it is a drop-in}; 0 for an excluded peak."""
    t = table(case, name, marker)
    posterior = t.posterior()
    return {place: float(posterior @ t.dropped_in(place)) for place in t.places if t.height(place) is not None}


def dropped_out(case, name, marker, *, all_alleles=False):
    """{Place with no peak: probability that somebody with a share in the trace carries its allele}."""
    t = table(case, name, marker, all_alleles)
    posterior = t.posterior()
    return {
        Place(trace, replicate, label): float(posterior @ t.carries(alleles, trace))
        for (trace, replicate), peaks in t.peaks.items()
        for label, alleles in t.labels(all_alleles).items()
        if label not in peaks and label != SILENT
    }


def ratio(log_weights, log_numerator, log_denominator):
    """NaN where what it is conditioned on is impossible."""
    below = log_sum(log_weights + log_denominator)
    return math.exp(log_sum(log_weights + log_numerator) - below) if below > -math.inf else math.nan


def predictions(case, name, marker):
    """Each place that is not excluded, in order, with the log weights given the earlier ones and all the others."""
    t = table(case, name, marker, True)
    factors = {place: t.log_factor(place, predicting=True) for place in t.places if not t.excluded(place)}
    earlier = t.log_prior
    for place, factor in factors.items():
        yield t, place, earlier, t.log_prior + sum(f for other, f in factors.items() if other != place)
        earlier = earlier + factor


def transforms(case, name, marker):
    """{Place of a peak: Transforms}. A saturated peak's are taken at the height that was recorded."""
    result = {}
    for t, place, earlier, others in predictions(case, name, marker):
        if (height := t.height(place)) is not None:
            higher, present = t.log_at_least(place, height), t.log_at_least(place, t.threshold(place))
            result[place] = Transforms(*(1 - ratio(w, higher, present) for w in (t.log_prior, others, earlier)))
    return result


def presence(case, name, marker):
    """{Place: probability of a peak there, given the earlier places}, in their order."""
    return {
        place: ratio(earlier, t.log_at_least(place, t.threshold(place)), 0.0)
        for t, place, earlier, _ in predictions(case, name, marker)
    }
