"""Files are written whole or not at all, and never over an input."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from ..case.errors import InputError


def refuse_inputs(paths: Iterable[Path], inputs: Iterable[str | Path]) -> None:
    existing = [Path(source) for source in inputs if os.path.exists(source)]
    for path in paths:
        if os.path.exists(path) and any(path.samefile(source) for source in existing):
            raise InputError(f"{path}: this is one of the inputs, and will not be overwritten. Choose another name.")


def write_files(contents: Mapping[Path, bytes | str], inputs: Iterable[str | Path] = ()) -> None:
    """Writes every file beside its place first, and only then moves them all in."""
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
