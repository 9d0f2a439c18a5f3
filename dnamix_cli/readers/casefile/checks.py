"""What only the samples that a case was read from can show: the case itself has lost it."""

from collections.abc import Mapping

from ...case.case import Case
from ...errors import listed, shown
from ..labfiles.contents import Sample
from ..labfiles.sample_warnings import lone_warning, namesake_warnings, peak_warnings, uncalled_warning
from .problems import Problems


def check_traces(case: Case, samples: Mapping[str, Mapping[str, Sample]], problems: Problems) -> None:
    markers = case.markers
    for name, trace in case.traces.items():
        subject, used = f"Trace {name}", list(samples[name].values())
        problems.warn(*peak_warnings(subject, used, {m: trace.threshold[m] for m in markers if trace.observed(m)}))
        problems.warn(*namesake_warnings(subject, used))
        for sample in used:
            if sample.kind != "sample" and sample.name != name:
                problems.warn(f"{subject}: the sample {shown(sample.name)} looks like a {sample.kind}.")


def check_profiles(case: Case, samples: Mapping[str, Sample], problems: Problems) -> None:
    markers = case.markers
    for name in (name for name in case.typed_people if name in samples):
        subject, sample = f"Profile {name}", samples[name]
        if sample.profile is None:
            problems.warn(f"{subject} was read from peaks: a marker with one peak is taken as a homozygote.")
        elif sample.called_from_reads:
            problems.warn(f"{subject} was called from its reads. Check it with `dnamix inspect`.")
        if uncertain := [marker for marker in sample.uncertain if marker in markers]:
            problems.warn(f"{subject} is taken as not typed where its reads leave a doubt: {listed(uncertain, 30)}.")
        uncalled = [f"{m} ({a})" for m, a, _ in sample.off_ladder if m in markers and m not in case.profiles[name]]
        problems.warn(*uncalled_warning(subject, uncalled))
        problems.warn(*lone_warning(subject, [marker for marker in sample.lone if marker in markers]))
        problems.warn(*namesake_warnings(subject, [sample]))
