"""Cases with a family: small ones by hand, and those of `generated` with a random pedigree."""

import random
from dataclasses import replace

from dnamix_cli.case import Case, Fixed, Hypothesis, Relation, Replicate, Settings, Trace
from tests.helpers.enumeration import numeric_order
from tests.helpers.generated import random_case

Q = {"8": 0.1, "9": 0.2, "10": 0.3, "11": 0.15, "13": 0.25}
PROFILES = {"S": ("8", "9"), "A": ("9", "13"), "B": ("9", "13"), "C": ("11", "13"), "D": ("11", "11")}


def small(hypothesis, peaks=None, traces=("T",), **settings):
    """One marker. With several traces, each unknown is alone in one."""
    peaks = {"8": 400.0, "9": 700.0, "10": 250.0} if peaks is None else peaks
    shares = {person: 0.6**rank for rank, person in enumerate(hypothesis.people)}
    fixed = {}
    for index, trace in enumerate(traces):
        own = shares if len(traces) == 1 else {person: float(person == f"U{index + 1}") for person in shares}
        fixed[trace] = Fixed(mu=500.0, sigma=0.4, xi=0.1, phi={p: w / sum(own.values()) for p, w in own.items()})
    return Case(
        "small",
        {"M": Q},
        {person: {"M": genes} for person, genes in PROFILES.items()},
        {name: Trace(name, (Replicate(name, {"M": peaks}),), {"M": 50.0}) for name in traces},
        {"H": replace(hypothesis, fixed=fixed)},
        Settings(**{"drop_in_probability": {"M": 0.1}} | settings),
    )


def family(unknowns, **pedigree):
    """Names in lower case are untyped."""
    pedigree = {child: tuple(parents.split()) for child, parents in pedigree.items()}
    untyped = sorted(name for name in Hypothesis("H", pedigree=pedigree).in_pedigree if name.islower())
    return Hypothesis("H", unknowns=unknowns, pedigree=pedigree, untyped=tuple(untyped))


def relatives(*kinds):
    related = {f"U{number}": Relation("S", kind=kind) for number, kind in enumerate(kinds, 1)}
    return Hypothesis("H", unknowns=len(kinds), related=related)


def family_case(seed, **overrides):
    """Its people are children of any two who come before them, so there is inbreeding. Typed people's genes are dropped
    through the pedigree, and some of their markers are then lost. There is drop-in, so the peaks stay possible."""
    rng = random.Random(seed)
    design = {"unknowns": rng.choice([1, 2, 2, 3]), "relatives": 0, "drop_in": 0.3, "three_alleles": False}
    case = random_case(seed, **(design | overrides))
    hypothesis = case.hypotheses["H"]
    typed = [*hypothesis.known, *["R1", "R2"][: rng.randint(0, 2)]]
    people = [*typed, *hypothesis.unknown_names]
    rng.shuffle(people)
    people = ["p", "q", *people] if rng.random() < 0.7 else [people[0], "p", "q", *people[1:]]
    children = rng.sample(range(2, len(people)), min(len(people) - 2, rng.randint(2, 4)))
    pedigree = {people[i]: tuple(rng.sample(people[: rng.choice([2, i, i])], 2)) for i in sorted(children)}
    inside = Hypothesis("H", pedigree=pedigree).in_pedigree
    profiles = {**case.profiles, **{person: {} for person in typed}}
    for marker, table in case.frequencies.items():
        genes = {}
        for person in people:
            own = case.profiles.get(person, {}).get(marker) or rng.choices(list(table), k=2)
            genes[person] = [rng.choice(genes[parent]) for parent in pedigree[person]] if person in pedigree else own
            if person in typed and (
                marker in case.profiles[person] if person in case.profiles else rng.random() < 0.85
            ):
                profiles[person][marker] = tuple(sorted(genes[person], key=numeric_order))
    hypothesis = replace(hypothesis, pedigree=pedigree, untyped=tuple(sorted(inside & {"p", "q"})))
    return replace(case, profiles=profiles, hypotheses={"H": hypothesis})
