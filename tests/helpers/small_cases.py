"""Cases of a few invented markers, which fit in a moment."""

import yaml

MARKERS = ("TH01", "vWA", "TPOX")
FREQUENCIES = {marker: {"7": 0.1, "8": 0.2, "9": 0.3, "10": 0.15, "11": 0.25} for marker in MARKERS}
PEOPLE = {
    "anna": {"TH01": ["8", "9"], "vWA": ["7", "11"], "TPOX": ["9", "9"]},
    "boris": {"TH01": ["10", "11"], "vWA": ["9", "11"], "TPOX": ["7", "11"]},
    "carl": {"TH01": ["7", "9"], "vWA": ["8", "8"], "TPOX": ["10", "11"]},
    "dora": {"TH01": ["9", "9"], "vWA": ["10", "11"], "TPOX": ["8", "9"]},
}


def peaks(variant=0):
    """Anna and Boris, about four to one."""
    return {
        "TH01": {"7": 60, "8": 900 + 7 * variant, "9": 760, "10": 230, "11": 180},
        "vWA": {"7": 850, "9": 170 + 3 * variant, "10": 75, "11": 1010},
        "TPOX": {"7": 215, "8": 130, "9": 1500, "11": 190},
    }


def document(variant=0, **changes):
    return {
        "frequencies": FREQUENCIES,
        "profiles": {"victim": PEOPLE["anna"], "suspect": PEOPLE["boris"]},
        "traces": {"stain": {"peaks": peaks(variant), "threshold": 50}},
        "hypotheses": {"Hp": {"known": ["victim", "suspect"]}, "Hd": {"known": ["victim"], "unknowns": 1}},
    } | changes


def write_case(path, variant=0, **changes):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(yaml.safe_dump(document(variant, **changes), sort_keys=False, allow_unicode=True), "utf-8")
    return path


def write_export(path, samples):
    rows = [f"{name},{m},{a},{z}" for name, table in samples.items() for m in table for a, z in table[m].items()]
    path.write_text("\n".join(["Sample Name,Marker,Allele,Height", *rows]) + "\n")
    return path


def write_profiles(path, people=PEOPLE):
    rows = [f"{name},{marker},{a},{b}" for name, profile in people.items() for marker, (a, b) in profile.items()]
    path.write_text("\n".join(["Sample Name,Marker,Allele 1,Allele 2", *rows]) + "\n")
    return path
