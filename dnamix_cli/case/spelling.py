"""The standard name of a marker, an allele or a kit, however a file or a program spells it."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any

from ..errors import BadCell, shown
from .alleles import POOL, SILENT, allele_order
from .markers import V, is_short, marker_name
from .sequences import is_sequence

RENAMED_POOL = POOL.lower()
"""A real allele called D, such as a deletion. Every other name is in capitals, so this one is free."""
_MISSING = {
    *("", "NA", "N/A", "N.A.", "#N/A", "#NA", "<NA>", "NULL", "\\N", "NAN", "NONE", "NIL"),
    *("**", "-", "--", "–", "—", "."),
}
_OFF_LADDER = re.compile(r"[<>]=? ?[0-9.,]+|(OL|OB|OMR|OFF.?LADDER)\b.*|\?+|INC|NR|ND|[0-9]+\.X")
_DECIMAL = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_MONTH = "JAN|FEB|FEV|M[AÄ]R|MRZ|MRT|APR|AVR|ABR|MA[YIJ]|MEI|JU[NLI]|AUG|AGO|SEP|O[CK]T|NOV|DE[CZS]|DIC|ENE"
_DATE = re.compile(
    rf"[0-9]+([-./])[0-9]+\1[0-9]+([ T].*)?|[0-9]+[-./ ]+({_MONTH}).*|({_MONTH})\w*[-./ ]+[0-9].*"
    r"|[0-9]{5}(\.0+)?|[0-9]+:[0-9]+(:[0-9]+)?"
)
_ALLELE = re.compile(r"(?!INF(INITY)?$|TRUE$|FALSE$)[\w\[][\w.\[\]()+:>' -]*")
_STR = r"D[0-9]{1,2}(S[0-9]+|G?ATA[0-9][0-9A-Z]*)|TH01|TPOX|CSF1PO|FGA|vWA|SE33|Penta [A-E]|F13A01|F13B|FESFPS|LPL|CD4"
_SEX_LINKED = r"D[XY][SFZ][0-9]+(I|II|A|B|AB|S1)?|Yindel|YGATA\w+|HPRTB|SRY"
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))
_MAKERS = ("ampflstr", "ampfistr", "powerplex", "investigator")
_ALIASES = {"verifilerplus": "vfp", "identifilerplus": "identifiler", "globalfilerexpress": "globalfiler"}


def clean(text: str) -> str:
    """A name without its padding, and with one spelling of each accented letter."""
    return text.strip() if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLE)).strip()


def _plain(text: str) -> str:
    """Full-width letters and digits as ordinary ones. A sample's name is not so treated."""
    return text.strip() if text.isascii() else unicodedata.normalize("NFKC", clean(text))


def folded(text: str) -> str:
    """For comparing headings and kit names: small letters and digits only."""
    return re.sub(r"[\W_]", "", _plain(text)).casefold()


def unquoted(text: str) -> str:
    """Without the ="9.3" and '9.3 that keep a spreadsheet from changing a value."""
    text = _plain(text)
    return text[2:-1].strip() if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


def is_missing(text: str) -> bool:
    return unquoted(text).upper() in _MISSING


@lru_cache(maxsize=4096)
def is_str(marker: str) -> bool:
    """Whether this standard name is that of an autosomal STR."""
    return re.fullmatch(_STR, marker) is not None or is_short(marker)


def is_sex_linked(marker: str) -> bool:
    return re.fullmatch(_SEX_LINKED, marker) is not None


def is_marker(text: str) -> bool:
    """Whether the name alone shows that this is a marker. Other names are markers by their place in a table."""
    name = marker_name(_plain(text))
    return is_str(name) or is_sex_linked(name) or re.fullmatch(r"AMEL|rs[0-9]+|QS[12]", name) is not None


def read_marker(text: str) -> str:
    if not (name := marker_name(_plain(text))):
        raise BadCell(f"{shown(text)} is not the name of a marker. Write one such as TH01.")
    return name


@lru_cache(maxsize=4096)
def is_off_ladder(allele: str) -> bool:
    return _OFF_LADDER.fullmatch(allele) is not None


@lru_cache(maxsize=65536)
def read_allele(text: str) -> str:
    """The standard name of one allele or off-ladder call, or "" for a cell that holds none."""
    name = unquoted(text).upper()
    if name in _MISSING:
        return ""
    if is_off_ladder(name):
        return name.replace(",", ".") if name[0] in "<>" else name
    if _DATE.fullmatch(name):
        raise BadCell(
            f"the allele {shown(text.strip())} is a date: a spreadsheet has changed it (9.3 becomes 9 March). "
            "Export the file again, or format the column as text and type the allele in again."
        )
    if _DECIMAL.fullmatch(number := name.replace(",", ".")):
        value = float(number)
        if not 0 <= value < 10_000 or abs(value - round(value, 1)) > 1e-5:
            raise BadCell(
                f"{shown(text.strip())} is not an allele: it may be two alleles, a date or a fragment size. "
                "Write one allele, as repeats and extra bases, such as 9.3."
            )
        return f"{abs(value):.1f}".removesuffix(".0")
    if is_sequence(name):
        return " ".join(name.split())
    if name == SILENT.upper():
        raise BadCell("'silent' cannot be an allele's name. Leave it out, and set model.silent_frequency.")
    if (
        not _ALLELE.fullmatch(name)
        or (" " in name and "[" not in name)
        or re.fullmatch(r"[0-9.XY]+(-[0-9.XY]+)+", name)
    ):
        raise BadCell(f"{shown(text.strip())} is not an allele. Write one allele, such as 12, 9.3 or X.")
    return RENAMED_POOL if name == POOL else name


def split_cell(text: str) -> list[str]:
    """The items of a cell such as "14,18", "6/9,3" or "10, 11, , ". Empty ones keep their place."""
    text = unquoted(text)
    if text.upper() in _MISSING:
        return []
    if (
        text.startswith("#")
        or _DATE.fullmatch(text.upper())
        and not re.fullmatch(r"[0-9]{1,2}/[0-9]{1,2}/[0-9]{1,2}", text)
    ):
        return [text]
    for separator in (";", "|", "/", ", "):
        if separator in text:
            return (text + " " if separator == ", " else text).split(separator)
    if re.fullmatch(r"[0-9XYxy.,]+(\s+[0-9XYxy.,]+)+", text) and " ," not in text:
        return text.split()
    return text.split(",")


@lru_cache(maxsize=65536)
def read_alleles(text: str, marker: str) -> tuple[str, ...]:
    """The alleles of a cell that may hold a whole genotype."""
    bare = unquoted(text).upper()
    if re.fullmatch(r"([5-9]|[1-9][0-9]),[1-4]", bare):
        raise BadCell(
            f"{shown(bare)} may be one allele with a decimal comma, or two alleles. "
            f"Write {bare.replace(',', '.')} or {','.join(reversed(bare.split(',')))}."
        )
    if re.fullmatch(r"[0-9]{1,2}\.[5-9]", bare) and is_str(marker):
        raise BadCell(
            f"{shown(bare)} is no allele of {marker}: a spreadsheet may have made a decimal of two alleles. "
            f"Write {bare.replace('.', '/')}."
        )
    two_letters = re.fullmatch("[XY]{2}" if marker == "AMEL" else "[ACGT]{2}" if marker[:2] == "rs" else "$^", bare)
    alleles = tuple(map(read_allele, bare if two_letters else split_cell(text)))
    return alleles[: max((index + 1 for index, allele in enumerate(alleles) if allele), default=0)]


def as_genotype(alleles: Iterable[str]) -> tuple[str, ...]:
    """In numeric order; one allele is a homozygote."""
    ordered = tuple(sorted(alleles, key=allele_order))
    return ordered * 2 if len(ordered) == 1 else ordered


def plain_number(text: str) -> float | None:
    """A finite number with a decimal point, or None."""
    return value if _DECIMAL.fullmatch(text) and math.isfinite(value := float(text)) else None


def by_standard_name(entries: Mapping[Any, V], read: Callable[[str], str]) -> dict[str, V]:
    """The same entries under their markers' or alleles' standard names, none of which may come twice."""
    spelt: dict[str, Any] = {}
    for text in entries:
        if not (name := read(str(text))):
            raise BadCell(f"{shown(text)} is not a name. Name the allele, or remove it.")
        if spelt.setdefault(name, text) != text:
            raise BadCell(f"{name} is given twice, as {shown(spelt[name])} and as {shown(text)}. Remove one.")
    return {name: entries[text] for name, text in spelt.items()}


def kit_key(name: str) -> str:
    key = folded(name)
    for maker in _MAKERS:
        key = key.removeprefix(maker)
    return _ALIASES.get(key, key)


def same_kit(first: str, second: str) -> bool:
    return kit_key(first) == kit_key(second)
