"""Files are written whole or not at all, and never over an input."""

import os
import re
import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from ...errors import InputError
from ..text import WINDOWS_DEVICE


def refuse_inputs(paths: Iterable[Path], inputs: Iterable[str | Path]) -> None:
    existing = [Path(source) for source in inputs if os.path.exists(source)]
    for path in paths:
        if os.path.exists(path) and any(path.samefile(source) for source in existing):
            raise InputError(f"{path}: this is one of the inputs, and will not be overwritten. Choose another name.")


def refuse_reserved(paths: Iterable[Path]) -> None:
    """Windows would write to a device, to a hidden stream of another file, or under a name cut short."""
    for path in paths if sys.platform == "win32" else ():
        for part in path.parts[bool(path.anchor) :]:
            if part != ".." and (WINDOWS_DEVICE.fullmatch(part) or re.search(r'[<>:"|?*]|[. ]$', part)):
                raise InputError(f"{path}: Windows does not allow '{part}' as a name. Choose another.")


def write_files(contents: Mapping[Path, bytes | str], inputs: Iterable[str | Path] = ()) -> None:
    """Writes every file beside its place first, and only then moves them all in."""
    refuse_reserved(contents)
    refuse_inputs(contents, inputs)
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            if path.exists() and not path.is_file():
                raise InputError(f"{path}: this is not an ordinary file, so it cannot be replaced. Name a file.")
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path] = path.with_name(f".dnamix-{os.getpid()}-{len(drafts)}.part")
            drafts[path].write_bytes(content.encode() if isinstance(content, str) else content)
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another place.") from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
