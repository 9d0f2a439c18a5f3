"""The priors of the estimated parameters. They are independent, and the same under every hypothesis."""

from dataclasses import dataclass, fields

from ...case import InputError
from ..coordinates import LIMITS

LOG_UNIFORM = ("mu", "sigma")
"""The others are uniform, and so are the shares, on their simplex."""


@dataclass(frozen=True)
class Priors:
    """The range of each parameter."""

    mu: tuple[float, float] = (1.0, 1e6)
    sigma: tuple[float, float] = (0.01, 2.0)
    beta: tuple[float, float] = (0.01, 1.5)
    xi: tuple[float, float] = (0.0, 0.5)
    xi_forward: tuple[float, float] = (0.0, 0.25)

    def __post_init__(self) -> None:
        for name, (low, high) in self.ranges.items():
            least, most = LIMITS.get(name, (0.0, 1.0))
            if not least <= low < high <= most:
                raise InputError(
                    f"--prior: {name} cannot range from {low:g} to {high:g}. Give a lower and then a higher value, "
                    f"both from {least:g} to {most:g}."
                )
        if self.xi[1] + self.xi_forward[1] > 1:
            raise InputError("--prior: xi and xi_forward could sum to more than 1. Lower the upper end of one.")

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        return {field.name: getattr(self, field.name) for field in fields(self)}
