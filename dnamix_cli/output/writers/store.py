"""A folder of JSON results. Each has a stamp, which says what question it answers and that it is whole."""

import hashlib
import json
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from ...case import InputError
from ...execution.program import fingerprint
from ..text import file_stem
from ..view import json_text, strict
from .files import refuse_inputs, refuse_reserved, write_files


def _sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


class ResultFolder:
    """`question` gives, as plain data, all of a task that its result depends on."""

    def __init__(self, folder: Path, question: Callable[[Any], Any], inputs: Iterable[str | Path] = ()) -> None:
        self.folder, self._question = folder, question
        self._inputs = {Path(path).resolve() for path in inputs}
        self._program = fingerprint()
        refuse_reserved([folder])
        try:
            for part in (folder / "results", folder / ".stamps"):
                part.mkdir(parents=True, exist_ok=True)
                for draft in part.glob(".dnamix-*.part"):
                    draft.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot hold results ({error.strerror}). Choose another folder.") from None

    def path(self, name: str) -> Path:
        return self.folder / "results" / f"{file_stem(name)}.json"

    def _stamp(self, name: str) -> Path:
        return self.folder / ".stamps" / file_stem(name)

    def _guard(self, path: Path) -> None:
        refuse_inputs([path], self._inputs & {path.resolve()})

    def key(self, task: Any) -> str:
        return _sha256(json.dumps([self._program, strict(self._question(task))]).encode())

    def has(self, name: str) -> bool:
        return self.path(name).exists()

    def load(self, name: str, key: str) -> Any:
        try:
            stamp, data = self._stamp(name).read_bytes(), self.path(name).read_bytes()
        except OSError:
            return None
        return json.loads(data) if stamp.split() == [key.encode(), _sha256(data).encode()] else None

    def save(self, name: str, key: str, result: Any) -> None:
        self._guard(self.path(name))
        data = json_text(result).encode()
        write_files({self._stamp(name): f"{key} {_sha256(data)}\n", self.path(name): data})

    def discard(self, name: str) -> None:
        self._remove(self.path(name), self._stamp(name))

    def _remove(self, path: Path, stamp: Path) -> None:
        """A file with no stamp is somebody else's, and may be an input of a case that has not been read yet."""
        self._guard(path)
        if path.exists() and not stamp.exists():
            raise InputError(f"{path}: this file is in the way, and has no stamp of dnamix. Move it, or change --out.")
        path.unlink(missing_ok=True)
        stamp.unlink(missing_ok=True)

    def summaries(self) -> list[str]:
        """The names of those that an earlier run saved."""
        return [stamp.name[1:] for stamp in (self.folder / ".stamps").glob(".?*")]

    def clear_summaries(self, names: Iterable[str]) -> None:
        """Before the work, since a summary must not outlive the results that it was made from."""
        for name in names:
            self._remove(self.folder / name, self.folder / ".stamps" / f".{name}")

    def save_summaries(self, contents: Mapping[str, bytes | str]) -> None:
        stamps: dict[Path, bytes | str] = {self.folder / ".stamps" / f".{name}": "" for name in contents}
        write_files(stamps | {self.folder / name: content for name, content in contents.items()}, self._inputs)

    def warnings(self, names: Iterable[str]) -> list[str]:
        others = sorted(set((self.folder / "results").glob("*.json")) - set(map(self.path, names)))
        if not others:
            return []
        return [
            f"Files in {others[0].parent} that are not of this run, and were neither checked nor used: "
            f"{len(others)}, such as {others[0].name}."
        ]
