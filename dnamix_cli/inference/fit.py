"""Maximum likelihood under a hypothesis."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..case import Case, Hypothesis
from ..errors import NoResultError
from ..execution.runner import Runner
from ..model.genetics.inheritance import kindred
from ..model.genetics.positions import model_warnings
from ..model.network import connected
from ..model.parameters import FIRST_SHARE, Values, extra_names, fixed_values, pinned
from .maximum.errors import NAMES, reported, standard_errors
from .maximum.explore import maximise
from .maximum.starts import exchange_order
from .needs import LIGHT_BYTES, is_light, refuse_hopeless
from .problem import Problem, full_pass
from .remarks import fit_warnings, statuses, unexplained
from .weights import weighed

if TYPE_CHECKING:
    from ..analysis.cautions import Caution


@dataclass(frozen=True)
class TraceParameters:
    """Estimates, or their standard errors. None is one that does not exist."""

    rho: float | None
    eta: float | None
    mu: float | None
    sigma: float | None
    xi: float | None
    xi_forward: float | None
    beta: float | None
    phi: dict[str, float | None]
    extras: dict[str, float | None] = field(default_factory=dict)
    """The adaptive model's, with each marker's effect under the name `effect.MARKER`."""

    def flat(self) -> dict[str, float | None]:
        """With each share under the name `phi.PERSON`."""
        shares = {f"phi.{person}": share for person, share in self.phi.items()}
        return {name: getattr(self, name) for name in NAMES} | shares | self.extras

    def nested(self) -> dict[str, Any]:
        """As `fixed` has them in a case file."""
        found: dict[str, Any] = {}
        for name, value in self.flat().items():
            group, _, member = name.partition(".")
            found[group] = found.get(group, {}) | {member: value} if member else value
        return found


@dataclass(frozen=True)
class Fit:
    hypothesis: Hypothesis
    log_likelihood: float
    """Natural. It always comes from a full, exact pass at `parameters`."""
    markers: dict[str, float | None]
    """None where an impossible hypothesis leaves the estimates, and so the other markers' likelihoods, undefined."""
    converged: bool
    impossible_markers: dict[str, tuple[str, ...]]
    """With the alleles of the peaks that the known people leave unexplained."""
    parameters: dict[str, TraceParameters]
    standard_errors: dict[str, TraceParameters]
    status: dict[str, dict[str, str]]
    """By trace and flat name: estimated, fixed, calibrated, off, on bound or tied."""
    degrees_of_freedom: int
    own_warnings: tuple[str, ...]
    """About the estimates."""
    values: Values = field(repr=False, compare=False)
    """The parameters as `model` takes them."""
    case: Case = field(repr=False, compare=False)
    """As it was fitted, with the hypothesis among its own."""
    presence_only: bool = False
    parts: dict[str, "Fit"] = field(default_factory=dict)
    """Of a hypothesis with `any_of`, which has no markers and no parameters of its own."""

    @property
    def posterior(self) -> dict[str, float]:
        """The probability of each of `parts`, given that one of them is true. NaN where all are impossible."""
        return weighed(self.hypothesis.any_of, {name: part.log_likelihood for name, part in self.parts.items()})[1]

    @property
    def singles(self) -> list[tuple[float, "Fit"]]:
        """The fits without `any_of` that it comes down to, with their prior probabilities: itself, if it is one."""
        return self._spread if self.parts else [(1.0, self)]

    @cached_property
    def _spread(self) -> list[tuple[float, "Fit"]]:
        weights, found = self.hypothesis.any_of, dict[int, tuple[float, Fit]]()
        for name, part in self.parts.items():
            for prior, single in part.singles:
                before = found.get(id(single), (0.0,))[0]
                found[id(single)] = before + prior * weights[name] / math.fsum(weights.values()), single
        return list(found.values())

    @property
    def likeliest(self) -> "Fit":
        """The most probable of `singles`."""
        return max(self.singles, key=lambda pair: math.log(pair[0] or math.ulp(0)) + pair[1].log_likelihood)[1]

    @property
    def typed_people(self) -> tuple[str, ...]:
        """Those whose genes started the urn."""
        return self.case.typed_people

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """About the case, and then about the estimates."""
        return (*case_warnings(self.case), *self.own_warnings)

    @cached_property
    def cautions(self) -> tuple["Caution", ...]:
        """They are sought when first asked for, so that the many fits inside an analysis do not pay for them."""
        from ..analysis.cautions import cautions_of

        return cautions_of(self.case, [self])

    @property
    def log10_likelihood(self) -> float:
        return self.log_likelihood / math.log(10)

    def pinned(self, case: Case) -> Hypothesis:
        """The hypothesis with every parameter fixed at its estimate."""
        case.require_single(self.hypothesis)
        return pinned(case, self.hypothesis, self.values)


def with_parts(fits: Sequence[Fit]) -> list[Fit]:
    """These, and then their parts at any depth, each once."""
    queue = list(fits)
    names = {fit.hypothesis.name for fit in fits}
    for whole in queue:
        queue += [part for name, part in whole.parts.items() if name not in names]
        names.update(whole.parts)
    return queue


def case_warnings(case: Case) -> tuple[str, ...]:
    """What reading the case, and then the model, dropped or changed."""
    own = model_warnings(case.under(Hypothesis("")))
    tables = {table.name: h for h in case.hypotheses.values() if h.population and (table := case.table(h))}
    others = [f"Population {n}: {w}" for n, h in tables.items() for w in model_warnings(case.under(h)) if w not in own]
    return (*case.warnings, *own, *others)


def independent_traces(case: Case, hypothesis: Hypothesis) -> list[tuple[str, ...]]:
    """Groups of traces with no estimated parameter, and nobody of unknown genotype nor their family, in common."""
    markers, settings = case.markers, case.settings
    untyped = [p for p in hypothesis.people if p not in hypothesis.known or set(markers) - set(case.profiles[p])]
    links = []
    for trace in case.traces:
        fixed = fixed_values(case, hypothesis, trace)
        people = {("person", person) for person in untyped if fixed.phi.get(person) != 0}
        urn = {("urn", "")} if people and any(map(settings.theta_at, markers)) else set()
        shared = {("parameter", name) for name in settings.shared if name == "phi" or getattr(fixed, name) is None}
        scales = {("parameter", name) for name in settings.shared if name in ("rho", "eta", "mu", "sigma")}
        links.append({("trace", trace)} | people | urn | shared | scales)
    summed = {node for link in links for node in link}
    families = {tuple(kin) for marker in markers for kin in kindred(case, hypothesis, marker)}
    links += [summed & {("person", hypothesis.people[person]) for person in kin} for kin in families]
    groups = [tuple(trace for trace in case.traces if ("trace", trace) in group) for group in connected(links) if group]
    return sorted(groups, key=lambda group: list(case.traces).index(group[0]))


def _by_marker(problem: Problem, blocks: Sequence[float], totals: dict[str, float]) -> None:
    for block, value in zip(problem.compiled.network.blocks, blocks, strict=True):
        totals[block.marker] = totals.get(block.marker, 0.0) + value


def _parameters(row: np.ndarray, people: Sequence[str], extras: Sequence[str]) -> TraceParameters:
    numbers = iter(None if math.isnan(number) else number for number in row.tolist())
    named, phi, more = ({name: next(numbers) for name in names} for names in (NAMES, people, extras))
    return TraceParameters(**named, phi=phi, extras=more)


def _as_given(case: Case, hypothesis: Hypothesis, trace: str, parameters: TraceParameters) -> TraceParameters:
    """Fixed values without the rounding of a trip through logarithms."""
    fixed = fixed_values(case, hypothesis, trace)
    return replace(parameters, **{name: getattr(fixed, name) for name in NAMES if getattr(fixed, name) is not None})


def fit(
    case: Case,
    hypothesis: Hypothesis | str,
    *,
    presence_only: bool = False,
    start: Values | None = None,
    runner: Runner | None = None,
) -> Fit:
    """Maximises the likelihood over the parameters that the hypothesis does not fix.

    With `presence_only` the likelihood is that of which peaks are there, at the parameters fitted to the heights.
    With `start`, the `values` of another fit, it climbs only from there and makes no search for higher maxima.
    """
    if start is None:
        return fit_all(case, [hypothesis], presence_only=presence_only, runner=runner)[0]
    case, (hypothesis,) = case.admit(hypothesis)
    runner = runner or Runner()
    return _fit(case, _problems(case, hypothesis, runner), presence_only, start, runner)


def _problems(case: Case, hypothesis: Hypothesis, runner: Runner) -> list[Problem]:
    """The independent parts of a hypothesis. Refuses it if one is too large."""
    refuse_hopeless(case, hypothesis, runner)
    problems = [Problem.of(case, hypothesis, traces) for traces in independent_traces(case, hypothesis)]
    for problem in problems:
        problem.prepared(runner)
    return problems


def _fit(case: Case, problems: Sequence[Problem], presence_only: bool, start: Values | None, runner: Runner) -> Fit:
    if presence_only:
        replace(problems[0], presence_only=True).prepared(runner)  # a model that has none refuses it before the fit
    hypothesis, order = problems[0].hypothesis, list(case.traces)
    freedom = sum(problem.compiled.coordinates.degrees_of_freedom for problem in problems)
    people, extras = hypothesis.people, extra_names(case)
    values = np.empty((len(order), FIRST_SHARE + len(people) + len(extras)))
    errors = np.empty((len(order), len(NAMES) + len(people) + len(extras)))
    status = np.empty(errors.shape, object)
    totals: dict[str, float] = {}
    impossible: dict[str, tuple[str, ...]] = {}
    converged = True
    for problem in problems:
        rows = [order.index(trace) for trace in problem.traces]
        maximum = maximise(problem, runner, None if start is None else start[rows])
        values[rows], errors[rows], status[rows] = maximum.values, standard_errors(maximum), statuses(problem, maximum)
        impossible |= unexplained(maximum)
        converged &= maximum.converged
        if presence_only:
            presence = replace(maximum.problem, presence_only=True)
            _by_marker(presence, full_pass(presence, maximum.values, runner).blocks, totals)
        else:
            _by_marker(maximum.problem, maximum.blocks, totals)
    ranks = exchange_order(Problem.of(case, hypothesis), values)
    for table, first in ((values, FIRST_SHARE), (errors, len(NAMES)), (status, len(NAMES))):
        table[:, first : first + len(ranks)] = table[:, first + ranks]
    undefined = bool(impossible) and freedom > 0
    estimates = np.where((status == "estimated") & undefined, np.nan, reported(values))
    errors[(status != "estimated") & (status != "tied")] = np.nan
    parameters = {
        t: _as_given(case, hypothesis, t, _parameters(estimates[row], people, extras)) for row, t in enumerate(order)
    }
    result = Fit(
        hypothesis=hypothesis,
        log_likelihood=math.fsum(totals.values()),
        markers={m: None if undefined and m not in impossible else totals[m] for m in case.markers},
        converged=converged,
        impossible_markers={marker: impossible[marker] for marker in case.markers if marker in impossible},
        parameters=parameters,
        standard_errors={trace: _parameters(errors[row], people, extras) for row, trace in enumerate(order)},
        status={t: dict(zip(parameters[t].flat(), status[row].tolist(), strict=True)) for row, t in enumerate(order)},
        degrees_of_freedom=freedom,
        own_warnings=(),
        values=values,
        presence_only=presence_only,
        case=case,
    )
    return replace(result, own_warnings=tuple(fit_warnings(case, result)))


def _alone(case: Case, presence_only: bool, max_memory: int, hypothesis: Hypothesis) -> Fit:
    runner = Runner(max_memory=max_memory)
    return _fit(case, _problems(case, hypothesis, runner), presence_only, None, runner)


def _work(case: Case, hypothesis: Hypothesis, presence_only: bool, runner: Runner, company: bool) -> Callable[[], Fit]:
    """A large fit shares its passes between the workers. A light one in company gets a worker to itself."""
    if company and runner.jobs > 1 and runner.room > runner.jobs * LIGHT_BYTES and is_light(case, hypothesis):
        work, what = partial(_alone, case, presence_only, runner.max_memory), f"{hypothesis.name}: fit"
        return lambda: replace(runner.map(work, [hypothesis], what=what)[0], case=case)
    return partial(_fit, case, _problems(case, hypothesis, runner), presence_only, None, runner)


def fit_all(
    case: Case, hypotheses: Sequence[Hypothesis | str], *, presence_only: bool = False, runner: Runner | None = None
) -> list[Fit]:
    """Several hypotheses side by side. If one is too large, none is started."""
    runner = runner or Runner()
    case, chosen = case.admit(*hypotheses, composite=True)
    cases = {part: case.under(part) for whole in chosen for part in case.parts(whole)}
    work = [_work(own, h, presence_only, runner, company=len(cases) > 1) for h, own in cases.items()]
    fits = dict(zip(cases, runner.together(work), strict=True))

    def whole(hypothesis: Hypothesis) -> Fit:
        if hypothesis not in fits:
            fits[hypothesis] = joined(case, hypothesis, {n: whole(case.hypothesis(n)) for n in hypothesis.any_of})
        return fits[hypothesis]

    return [whole(hypothesis) for hypothesis in chosen]


def joined(case: Case, hypothesis: Hypothesis, parts: dict[str, Fit]) -> Fit:
    """The fit of a hypothesis with `any_of`, from those of its parts."""
    fits = list(parts.values())
    total, _ = weighed(hypothesis.any_of, {name: part.log_likelihood for name, part in parts.items()})
    impossible = {m: alleles for part in fits for m, alleles in part.impossible_markers.items()}
    return Fit(
        hypothesis=hypothesis,
        log_likelihood=total,
        markers={},
        converged=all(part.converged for part in fits),
        impossible_markers=impossible if total == -math.inf else {},
        parameters={},
        standard_errors={},
        status={},
        degrees_of_freedom=max(part.degrees_of_freedom for part in fits),
        own_warnings=tuple(dict.fromkeys(warning for part in fits for warning in part.own_warnings)),
        values=np.empty((0, 0)),
        case=case,
        presence_only=fits[0].presence_only,
        parts=parts,
    )


def require_converged(fit: Fit) -> None:
    for failed in (part for _, part in fit.singles if not part.converged):
        raise NoResultError(
            f"the fit of '{failed.hypothesis.name}' did not converge. `dnamix fit` shows where it stopped; "
            "fix the parameters that the data do not determine, or use fewer unknowns."
        )


def require_usable(fit: Fit) -> Fit:
    """For whatever needs a posterior or an estimate."""
    fit.case.require_single(fit.hypothesis)
    if fit.impossible_markers:
        raise NoResultError(" ".join(fit.own_warnings) + " Add an unknown contributor, or allow drop-in or stutter.")
    require_converged(fit)
    return fit
