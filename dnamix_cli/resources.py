"""Where the kits, presets and sample cases are, in a wheel and in a checkout."""

from pathlib import Path


def bundled(folder: str) -> Path:
    """The folder `configs` or `sample_cases`."""
    package = Path(__file__).resolve().parent
    in_checkout = package.parent / folder
    return in_checkout if (package.parent / "pyproject.toml").is_file() else package / "bundled" / folder
