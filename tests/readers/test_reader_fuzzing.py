"""Any input gives a result or a clean refusal. DNAMIX_FUZZ=N runs N times as many mutations."""

import math
import os
import random
import re
from contextlib import suppress

import pytest

from dnamix_cli.case import InputError
from dnamix_cli.output.writers.casefile import case_document
from dnamix_cli.readers.casefile.reading import parse_case, read_case
from dnamix_cli.readers.database import reading as database
from dnamix_cli.readers.labfiles.labfile import read_lab_file
from tests.helpers import lab_files as made

SCALE = int(os.environ.get("DNAMIX_FUZZ", "1"))
WORDS = [
    *(
        "",
        "",
        " ",
        "\n",
        "\t",
        ",",
        ";",
        '"',
        "'",
        "{}",
        "[]",
        "[",
        "}",
        ": ",
        "- ",
        "&a ",
        "*a",
        "<<",
        "~",
        "?",
        "#",
        "%",
    ),
    *(
        "NA",
        "OL",
        "nan",
        "inf",
        "-1",
        "0",
        "1",
        "2",
        "1e308",
        "1e-320",
        "9" * 400,
        "9,3",
        "1,234",
        "²",
        "٣",
        "\0",
        "\ufeff",
    ),
    *(
        "Allele",
        "Marker",
        "Height",
        "Sample",
        "N",
        "Count",
        "Total",
        "TH01",
        "DYS391",
        "D",
        "U1",
        "default",
        "file",
        "yellow",
    ),
]


def mutated(text, rng):
    parts = re.findall(r"[\w.]+|.", text, re.DOTALL)
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        start = rng.randrange(min(len(parts), rng.choice([30, 10**6])) or 1)
        piece = rng.choice(
            [[rng.choice(WORDS)], [rng.choice(WORDS)], parts[(other := rng.randrange(len(parts) + 1)) : other + 6]]
        )
        parts[start : start + rng.choice([0, 1, 1, 1, 5])] = piece
    return "".join(parts[: rng.choice([None] * 9 + [rng.randrange(len(parts) + 1)])])


def seed_texts(rng):
    tables = [layout(made.made_up_peaks(rng), rng) for layout in made.PEAK_LAYOUTS]
    tables += [layout(made.made_up_profiles(rng), rng) for layout in made.PROFILE_LAYOUTS]
    tables += [layout(made.made_up_counts(rng), rng) for layout in made.FREQUENCY_LAYOUTS]
    texts = ["\n".join("\t".join("" if c is None else str(c) for c in row) for row in table[:7]) for table in tables]
    return [
        *(*texts, made.CODIS, made.STRIDER, made.PANELS, made.BINS),
        "Panel,Marker,Allele,Size,Color,Repeat\nk,TH01,6,100,blue,4\nk,AMEL,X,90,red,NA\n",
        "marker,allele,height,K1\nTH01,6,500,1\nTH01,7,0,1\nvWA,14,NA,2\n",
        "VWA\nAllele,NORTH,SOUTH\nn,50,10\n14,0.25,1\n15,0.75,\nFGA\nAllele,NORTH\n20,1\n",
    ]


def read_soundly(path):
    with suppress(InputError):
        file = read_lab_file(path)
        heights = [z for table in file.peaks.values() for row in table.values() for z in row.values()]
        assert all(math.isfinite(height) and height > 0 for height in heights)
        assert all(0 < q <= 1 for table in file.frequencies.values() for row in table.values() for q in row.values())
        assert all(marker.largest > 0 for kit in file.kits.values() for marker in kit.markers.values())


def test_mutated_laboratory_files(tmp_path):
    texts = seed_texts(rng := random.Random(1))
    for _ in range(1500 * SCALE):
        (path := tmp_path / "lab").write_text(mutated(rng.choice(texts), rng), encoding="utf-8")
        read_soundly(path)


def test_damaged_bytes(tmp_path):
    rng = random.Random(2)
    rows = made.profiles_by_marker(made.made_up_profiles(rng), rng)
    files = [made.workbook({"S": rows}), *(made.saved(rows, rng) for _ in range(4))]
    for _ in range(150 * SCALE):
        data = bytearray(rng.choice(files))
        for _ in range(rng.randint(1, 4)):
            data[rng.randrange(len(data))] = rng.randrange(256)
        (path := tmp_path / "lab").write_bytes(data)
        read_soundly(path)


def test_mutated_databases_are_read_alike_by_both_readers(tmp_path, monkeypatch):
    def outcome(large):
        monkeypatch.setattr(database, "LARGE_BYTES", large)
        with suppress(InputError):
            found = database.read_database(path)
            return [(name, found.profile(person)) for person, name in enumerate(found.names)]

    texts = seed_texts(rng := random.Random(3))
    for _ in range(120 * SCALE):
        (path := tmp_path / "db").write_text(text := mutated(texts[rng.choice([3, 5, 6])], rng), encoding="utf-8")
        assert outcome(0) == outcome(10**9), text


@pytest.mark.parametrize("kit", ["GlobalFiler", "{name: k, markers: {TH01: {dye: red, sizes: {6: 99}}}}"])
def test_mutated_case_files(tmp_path, kit):
    rng = random.Random(4)
    for _ in range(500 * SCALE):
        (path := tmp_path / "case.yaml").write_text(
            mutated(made.CASE.replace("GlobalFiler", kit), rng), encoding="utf-8"
        )
        try:
            case = read_case(path)
        except InputError as error:
            assert "case.yaml" in str(error)
        else:
            assert parse_case(case_document(case)) == case
