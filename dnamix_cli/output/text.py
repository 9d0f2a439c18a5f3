"""Users' text stays text: in a terminal, a spreadsheet, a file name and a suggested command."""

import hashlib
import re
import shlex
import sys
import unicodedata

_DIRECTION_MARKS = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"

WINDOWS_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[0-9¹²³]) *(\..*)?", re.IGNORECASE)
"""Names that Windows takes for a device in every folder, whatever their extension."""


def printable(text: str, *, lines: bool = False) -> str:
    """Spells out the control characters that a terminal would obey. With `lines`, line ends are kept."""
    if text.isprintable():
        return text

    def obeyed(character: str) -> bool:
        control = unicodedata.category(character) in ("Cc", "Cs") or character in _DIRECTION_MARKS
        return control and not (lines and character == "\n")

    return "".join(ascii(character)[1:-1] if obeyed(character) else character for character in text)


def spreadsheet_text(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running a name as a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def path_argument(path: str) -> str:
    """As it is typed in this system's shell. Windows' cmd.exe knows only double quotes."""
    path = f"./{path}" if path.startswith("-") else path
    if sys.platform == "win32":
        return path if re.fullmatch(r"[\w.:/\\-]+", path) else f'"{path}"'
    return shlex.quote(path)


def file_stem(name: str) -> str:
    """A name that is safe in any folder. One that had to change gets a hash, so that two names never collide."""
    stem = re.sub(r"[^\w.-]+", "_", name).strip("._-").encode()[:100].decode(errors="ignore")
    if WINDOWS_DEVICE.fullmatch(stem):
        stem = f"_{stem}"
    if stem and stem == name:
        return stem
    return f"{stem}-{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:8]}".lstrip("-")
