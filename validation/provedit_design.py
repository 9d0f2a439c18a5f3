"""Which samples the PROVEDIt study takes, and what it asks of each. No release and no model changes that."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from dnamix_cli.analysis.study.people import Person, simulated_people, simulated_relatives
from validation.provedit_data import KITS, THRESHOLDS, Mixture, Study, halves, mixtures

SEED = 1
NON_DONORS = 2
"""For each sample, beside one of its donors. Comparisons on one sample are alike, so more samples tell more."""


@dataclass(frozen=True)
class Part:
    """Each count is of samples, from the start of one seeded shuffle, so that a larger count only adds more."""

    kit: str
    people: tuple[int, ...]
    compared: int
    further: int = 0
    """These also get a sibling and a child of a donor, both wrong numbers, and a known contributor."""
    diagnosed: int = 0


PARTS = {
    "2 and 3": Part("globalfiler", (2, 3), compared=88, further=12, diagnosed=80),
    "4": Part("globalfiler", (4,), compared=42, diagnosed=42),
    "5": Part("globalfiler", (5,), compared=4, diagnosed=8),
    "Fusion 6C, 2 and 3": Part("fusion6c", (2, 3), compared=12, diagnosed=16),
}


def _shuffled(*names: str) -> bytes:
    return hashlib.sha256(repr((SEED, *names)).encode()).digest()


@dataclass(frozen=True)
class Question:
    """The LR for `person`, where both hypotheses have `assumed` people, of whom one may be `known`."""

    person: Person
    assumed: int
    known: str | None = None


class Sample:
    def __init__(self, study: Study, part: Part, mixture: Mixture, rank: int, scale: float) -> None:
        self.study, self.mixture = study, mixture
        self.names = tuple(map(study.person, mixture.donors))
        case = study.case(mixture, {"truth": {"known": list(self.names)}})
        donors = {name: case.profiles[name] for name in self.names}
        self.diagnosed = rank < scale * part.diagnosed
        strangers = simulated_people(case.frequencies, mixture.sample, NON_DONORS, SEED)
        tried = min(donors, key=lambda name: _shuffled(mixture.sample, name))
        people = [Person(tried, donors[tried], donor=True)]
        people += [Person(name, profile) for name, profile in strangers.items()]
        relatives = simulated_relatives(case.frequencies, donors, mixture.sample, 1, SEED)
        self.profiles = donors | {person.name: person.profile for person in (*people, *relatives)}
        number = len(donors)
        self.questions = [Question(person, number) for person in people if rank < scale * part.compared]
        if rank < scale * part.further:
            parts = dict(zip(self.names, mixture.ratio, strict=True))
            known = max(sorted(donors.keys() - {tried}), key=parts.__getitem__)
            self.questions += [Question(person, number) for person in relatives]
            self.questions += [Question(person, number + offset) for offset in (-1, 1) for person in people[:2]]
            self.questions += [Question(person, number, known) for person in people[:2]]

    def _hypothesis(self, kind: str, known: list[str], people: int) -> tuple[str, dict]:
        """Its name stands for all that it asks, so that a stored fit answers no other question."""
        asked = self.mixture.sample, THRESHOLDS, [sorted(self.profiles[name].items()) for name in known], people
        name = f"{kind}-{hashlib.sha256(json.dumps(asked).encode()).hexdigest()[:20]}"
        return name, {"known": known, "unknowns": people - len(known)}

    def pair(self, question: Question) -> tuple[tuple[str, dict], tuple[str, dict]]:
        """Hp and Hd. With theta 0, one Hd serves every person."""
        known = [question.known] if question.known else []
        hp, hd = (self._hypothesis("fit", names, question.assumed) for names in ([*known, question.person.name], known))
        return hp, hd

    def truth(self) -> tuple[str, dict]:
        return self._hypothesis("diagnose", list(self.names), len(self.names))

    def document(self, model: dict) -> dict:
        """A case file with every hypothesis that is to be fitted."""
        hypotheses = [self.truth()] * self.diagnosed + [h for question in self.questions for h in self.pair(question)]
        trace = {"file": str(self.mixture.file), "sample": self.mixture.sample, "threshold": THRESHOLDS}
        return {
            "frequencies": str(self.study.frequencies),
            "kit": KITS[self.study.kit],
            "profiles": {name: {m: list(genes) for m, genes in p.items()} for name, p in self.profiles.items()},
            "typed": list(self.names),
            "traces": {"stain": trace},
            "model": model,
            "hypotheses": dict(hypotheses),
        }


def samples(data: Path, part: Part, half: str, scale: float = 1) -> Iterator[Sample]:
    """`scale` multiplies the part's counts of samples."""
    study, halved = Study(data, part.kit), halves(data)
    found = [m for m in mixtures(study) if len(m.donors) in part.people and halved[m.donors] == half]
    found.sort(key=lambda mixture: _shuffled(mixture.sample))
    for rank, mixture in enumerate(found):
        if rank < scale * max(part.compared, part.diagnosed):
            yield Sample(study, part, mixture, rank, scale)
