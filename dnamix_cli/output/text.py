"""Users' text stays text: in a terminal, in a spreadsheet and in a file name."""

import hashlib
import re
import unicodedata

_DIRECTION_MARKS = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"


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


def file_stem(name: str) -> str:
    """A name that is safe in any folder. One that had to change gets a hash, so that two names never collide."""
    stem = re.sub(r"[^\w.-]+", "_", name).strip("._-").encode()[:100].decode(errors="ignore")
    if stem and stem == name:
        return stem
    return f"{stem}-{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:8]}".lstrip("-")
