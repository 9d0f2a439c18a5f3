"""A laboratory's settings file, and a verbal scale in a file of its own."""

import hashlib
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...case.laboratory import SCALES, Laboratory, Scale, checked_scale, checked_settings
from ...errors import BadCell, InputError, shown
from ..limits import CASE_FILE_BYTES
from ..source import decode, read_bytes
from .problems import Problems
from .yaml_text import load_yaml

_OTHER_FILES = {
    "bands": "a verbal scale. Give it as --scale, or name it under 'scale:' in the settings",
    "allele_variance": "a calibration. Name it in the case file, as model.calibration",
    "hypotheses": "a case. Give a file with keys such as 'name:', 'scale:' and 'reports:'",
}


@dataclass
class SettingsFiles:
    """Keeps the SHA-256 of each file that it reads, and any warnings."""

    inputs: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def _document(self, path: Path, problems: Problems) -> Any:
        content = read_bytes(path, CASE_FILE_BYTES)
        text, warnings = decode(content, path)
        self.inputs[os.path.realpath(path)] = hashlib.sha256(content).hexdigest()
        self.warnings += warnings
        return load_yaml(text, problems)

    def scale(self, name: str, folder: Path = Path()) -> Scale:
        """A file, or where there is none of that name, a built-in scale."""
        path = folder / os.path.expanduser(name.replace("\0", "?"))
        if not os.path.isfile(path) and name.lower() in SCALES:
            return SCALES[name.lower()]
        if not os.path.exists(path):
            raise InputError(f"{path}: there is no such file. Give a scale's file, or one of: {', '.join(SCALES)}.")
        problems = Problems(str(path))
        scale = checked_scale(self._document(path, problems), problems)
        if problems.errors:
            raise InputError(str(problems.refusal()))
        return scale

    def laboratory(self, path: Path) -> Laboratory:
        problems = Problems(str(path))
        if not isinstance(document := self._document(path, problems), dict):
            raise InputError(f"{path}: it has no keys. Write it as lines such as `name: Our laboratory`.")
        for key in (key for key in _OTHER_FILES if key in document):
            raise InputError(
                f"{path}: these are no laboratory's settings. With {shown(key)}, it is {_OTHER_FILES[key]}."
            )
        given = {}
        for name, value in document.items():
            with problems.at(name):
                if value is None:
                    raise BadCell("it has no value. Give one, or remove the key.")
                given[name] = self.scale(value, path.parent) if name == "scale" and isinstance(value, str) else value
        return Laboratory(**checked_settings(given, problems))


def read_laboratory(path: str | os.PathLike[str]) -> Laboratory:
    """The settings in a YAML file. InputError lists what is wrong with them."""
    return SettingsFiles().laboratory(Path(path))
