"""What can be seen only in a whole case: data that do not fit together, and settings that do nothing."""

from collections.abc import Iterable, Mapping

from ..case.alleles import POOL, length
from ..case.case import Case
from ..case.markers import marker_order
from .case_settings import OPTION_OF
from .cells import RENAMED_POOL, is_sex_linked, listed, shown
from .contents import Sample
from .problems import Key, Problems
from .sample_warnings import lone_warning, namesake_warnings, peak_warnings, uncalled_warning


def _check_alleles(case: Case, key: Key, marker: str, alleles: Iterable[str], problems: Problems) -> None:
    """A stray word would pass for a rare allele, and give a large and wrong LR."""
    table = case.frequencies[marker]
    numbered = sum(length(allele) is not None for allele in table)
    for allele in alleles:
        if allele in table:
            continue
        is_number = length(allele) is not None and allele != "0"
        if allele == RENAMED_POOL or (numbered > len(table) / 2 and not is_number) or (is_number and not numbered):
            name = shown(POOL if allele == RENAMED_POOL else allele)
            cure = "Correct it, leave the marker out, or add the allele to the frequencies."
            problems.error(
                key, f"{name} at {marker} is not named like that marker's alleles ({listed(table, 3)}). {cure}"
            )


def check_traces(case: Case, samples: Mapping[str, Mapping[str, Sample]], problems: Problems) -> None:
    markers = case.markers
    typed = {marker for trace in samples.values() for sample in trace.values() for marker in sample.peaks or {}}
    left_out = sorted(typed - case.frequencies.keys(), key=marker_order)
    if plain := [marker for marker in left_out if not is_sex_linked(marker)]:
        problems.warn(f"Left out, for having no frequencies: {listed(plain, 30)}.")
    if linked := [marker for marker in left_out if is_sex_linked(marker)]:
        problems.warn(f"Left out, for lying on the X or Y chromosome alone: {listed(linked, 30)}.")
    expected = {marker for person in case.typed_people for marker in case.profiles.get(person, ())}
    if untyped := sorted((expected & case.frequencies.keys()) - typed, key=marker_order):
        problems.warn(f"Left out, for being typed in no trace: {listed(untyped, 30)}.")
    if renamed := [marker for marker in markers if RENAMED_POOL in case.frequencies[marker]]:
        problems.warn(f"The allele D of {listed(renamed)} is written {RENAMED_POOL}: D stands for the unseen alleles.")
    seen: dict[object, str] = {}
    for name, trace in case.traces.items():
        subject, used = f"Trace {name}", list(samples[name].values())
        observed = {marker: found for marker in markers if (found := trace.observed(marker))}
        if not observed:
            problems.error(
                ("traces", name),
                "it has no marker that can be analysed: each is excluded, or lacks frequencies. "
                f"The frequencies are for {listed(case.frequencies, 5)}. Check that the files belong together.",
            )
            continue
        for marker, replicates in observed.items():
            alleles = {a: None for peaks in replicates.values() for a in peaks if not trace.excludes(marker, a)}
            _check_alleles(case, ("traces", name), marker, alleles, problems)
        if not any(peaks for replicates in observed.values() for peaks in replicates.values()):
            problems.warn(f"{subject} has no peak at or above the threshold.")
        problems.warn(*peak_warnings(subject, used, {marker: trace.threshold[marker] for marker in observed}))
        problems.warn(*namesake_warnings(subject, used))
        for replicate, sample in zip(trace.replicates, used, strict=True):
            label = name if len(used) == 1 else f"{name} ({replicate.name})"
            if missing := [m for m in markers if m not in replicate.peaks and not trace.excludes(m)]:
                problems.warn(f"Trace {label} was not typed at {listed(missing)}.")
            if sample.kind != "sample" and sample.name != name:
                problems.warn(f"{subject}: the sample {shown(sample.name)} looks like a {sample.kind}.")
            if any(replicate.peaks.values()) and seen.setdefault(replicate.peaks, label) != label:
                problems.warn(f"Traces {seen[replicate.peaks]} and {label} have the same peaks, which count twice.")
        for exclusion in trace.exclusions:
            marker, allele = exclusion.marker, exclusion.allele
            rows = [replicate.peaks[marker] for replicate in trace.replicates if marker in replicate.peaks]
            if allele is None and not any(marker in (sample.peaks or {}) for sample in used):
                problems.warn(f"{subject}: {marker} is excluded, but was not typed.")
            elif allele is not None and not any(row.get(allele, 0) >= trace.threshold[marker] for row in rows):
                problems.warn(
                    f"{subject}: the exclusion of {marker} {allele} matches no peak at or above the threshold."
                )


def check_profiles(case: Case, samples: Mapping[str, Sample], problems: Problems) -> None:
    markers = case.markers
    seen: dict[object, str] = {}
    for name in case.typed_people:
        if name not in case.profiles:
            continue
        subject, sample, profile = f"Profile {name}", samples[name], case.profiles[name]
        typed = {marker: profile[marker] for marker in markers if marker in profile}
        for marker, genotype in typed.items():
            _check_alleles(case, ("profiles", name), marker, dict.fromkeys(genotype), problems)
        if sample.profile is None:
            problems.warn(f"{subject} was read from peaks: a marker with one peak is taken as a homozygote.")
        problems.warn(*uncalled_warning(subject, [f"{m} ({a})" for m, a, _ in sample.off_ladder if m in markers]))
        problems.warn(*lone_warning(subject, [marker for marker in sample.lone if marker in markers]))
        problems.warn(*namesake_warnings(subject, [sample]))
        if missing := [marker for marker in markers if marker not in typed]:
            problems.warn(f"{subject} is not typed at {listed(missing, 30)}, and counts as an unknown person there.")
        if triple := [marker for marker, genotype in typed.items() if len(genotype) == 3]:
            problems.warn(f"{subject} has three alleles at {listed(triple)}.")
        if len(typed) >= 5 and (twin := seen.setdefault(tuple(typed.items()), name)) != name:
            problems.warn(f"Profiles {twin} and {name} are the same at every marker, and count as two people.")


def check_settings(case: Case, problems: Problems) -> None:
    settings = case.settings
    if settings.shared and len(case.traces) == 1:
        problems.warn("model.shared has no effect: there is one trace, and replicates share every parameter.")
    for name, option in OPTION_OF.items():
        if name in settings.shared and not getattr(settings, option):
            problems.warn(f"Sharing {name} has no effect: model.{option} is off.")
    if settings.drop_in_rate and not any(settings.drop_in_probability.values()):
        problems.warn("model.drop_in.rate has no effect: the probability of drop-in is 0.")
    if case.typed and not any(settings.theta.values()) and settings.unseen_alleles == "pooled":
        problems.warn("'typed' has no effect: theta is 0.")
    if settings.rare_frequency is not None and settings.rare_frequency < settings.minimum_frequency:
        problems.warn("model.rare_frequency has no effect: it is raised to model.minimum_frequency.")
