"""The options of the commands that can integrate over the parameters."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from ..errors import InputError, suggestion
from .options import Number, seed_option

if TYPE_CHECKING:
    from ..analysis.evidence.integrated import Integration
    from ..inference.integral.priors import Priors

method_option = click.option(
    "--method",
    type=click.Choice(["maximum", "integrated"]),
    default="maximum",
    show_default=True,
    help="Maximise over the parameters, or integrate them out.",
)
samples_option = click.option(
    "--samples",
    type=click.IntRange(200, 1_000_000),
    default=1000,
    show_default=True,
    help="The least for each integral.",
)
error_option = click.option(
    "--error",
    type=Number(0.001, 1),
    default=0.05,
    show_default=True,
    help="Sample until the numerical error of log10 LR is under this.",
)
quantile_option = click.option(
    "--quantile",
    type=Number(0.001, 0.5),
    default=0.05,
    show_default=True,
    help="With --method integrated, the quantile that is the conservative LR.",
)
prior_option = click.option(
    "--prior", "priors", multiple=True, metavar="NAME=LOW:HIGH", help="The range of a parameter's prior."
)


def _priors(texts: Sequence[str]) -> "Priors":
    from ..inference.integral.priors import Priors

    ranges: dict[str, tuple[float, float]] = {}
    for text in texts:
        name, _, ends = text.replace(" ", "").partition("=")
        if name not in Priors().ranges:
            raise InputError(f"--prior: there is no prior for '{name}'. {suggestion(name, Priors().ranges)}")
        try:
            low, high = map(float, ends.split(":"))
        except ValueError:
            low = high = math.nan
        if math.isnan(low + high) or name in ranges:
            raise InputError(f"--prior '{text}': give each parameter once, with its range, as in sigma=0.05:0.8.")
        ranges[name] = low, high
    return Priors(**ranges)


def integral_options(compute: Callable[..., Any]) -> Callable[..., Any]:
    """Those that `integration_of` takes, but for the method and the quantile."""
    return samples_option(error_option(prior_option(seed_option(compute))))


def integration_of(method: str = "maximum", priors: Sequence[str] = (), **sampling: Any) -> "Integration | None":
    if method != "integrated":
        return None
    from ..analysis.evidence.integrated import Integration

    return Integration(priors=_priors(priors), **sampling)


def checking_method(command: click.Command) -> click.Command:
    """Makes it refuse the options of an integral where it maximises."""
    run, own = command.callback, [p for p in command.params if p.name in ("samples", "error", "quantile", "priors")]

    def callback(*arguments: Any, **options: Any) -> None:
        source = click.get_current_context().get_parameter_source
        if options["method"] != "integrated" and any(source(str(p.name)) is not ParameterSource.DEFAULT for p in own):
            *first, last = (parameter.opts[0] for parameter in own)
            raise click.UsageError(f"{', '.join(first)} and {last} go with --method integrated. Add it.")
        assert run is not None
        run(*arguments, **options)

    command.callback = callback
    return command
