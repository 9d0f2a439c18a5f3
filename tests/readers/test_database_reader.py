"""The quick reader of large databases gives what the general reader gives."""

import hashlib
import random

import pytest

from dnamix_cli.case import InputError
from dnamix_cli.readers.database import blocks
from dnamix_cli.readers.database import reading as database
from dnamix_cli.readers.database.reading import read_database
from dnamix_cli.readers.labfiles.labfile import read_lab_file
from tests.helpers import lab_files as made


@pytest.fixture
def quick(monkeypatch):
    monkeypatch.setattr(database, "LARGE_BYTES", 0)
    monkeypatch.setattr(blocks, "BLOCK_CHARACTERS", 400)


def profiles_in(path):
    found = read_database(path)
    return [(name, found.profile(person)) for person, name in enumerate(found.names)]


@pytest.mark.parametrize("layout", made.PROFILE_LAYOUTS)
def test_every_layout_gives_the_profiles_put_in(tmp_path, quick, layout):
    for seed in range(12):
        profiles = made.made_up_profiles(rng := random.Random(seed))
        (path := tmp_path / "db").write_bytes(made.saved(layout(profiles, rng), rng))
        assert dict(profiles_in(path)) == profiles, seed


def dirtied(rows, rng):
    """With namesakes, copies, repeated headers, gaps, uncalled alleles and names of two lines."""
    header, *body = rows
    again = [list(row) for row in body if row[0] == body[0][0]]
    again[0][-1] = rng.choice([again[0][-1], 12.0])
    body += [header, *again, *again[: rng.choice([0, 1, 99])]]
    for _ in range(3):
        row = body[rng.randrange(len(rows) - 1)]
        row[-rng.randint(1, 2)] = rng.choice([None, "OL", 8.0])
    if rng.random() < 0.3:
        body.append(["two\nlines", *body[0][1:]])
    return [header, *body]


@pytest.mark.parametrize("layout", [made.profiles_by_marker, made.profiles_in_pairs, made.profiles_in_cells])
def test_a_dirty_table_is_read_as_the_general_reader_reads_it(tmp_path, quick, layout):
    for seed in range(25):
        rng = random.Random(seed)
        (path := tmp_path / "db").write_bytes(made.saved(dirtied(layout(made.made_up_profiles(rng), rng), rng), rng))
        try:
            expected = list(read_lab_file(path).profiles.items())
        except InputError as error:
            with pytest.raises(InputError) as refusal:
                read_database(path)
            assert str(refusal.value) == str(error)
        else:
            assert profiles_in(path) == expected, seed


@pytest.mark.parametrize("large", [0, 10**9])
def test_codes_and_warnings(tmp_path, monkeypatch, large):
    monkeypatch.setattr(database, "LARGE_BYTES", large)
    (path := tmp_path / "db").write_text("Sample,TH01,FGA\na,10/10,OL/20\nb,9.3/6,20\nmix,6/7/8/9,21\nc,10,\n")
    found = read_database(path)
    assert (found.names, found.sha256) == (("a", "b", "c"), hashlib.sha256(path.read_bytes()).hexdigest())
    assert found.genotypes == {"FGA": (("20", "20"),), "TH01": (("6", "9.3"), ("10", "10"))}
    assert {marker: codes.tolist() for marker, codes in found.codes.items()} == {"FGA": [-1, 0, -1], "TH01": [1, 0, 1]}
    assert "a FGA (OL" in found.warnings[0] and "'mix'" in found.warnings[2]
    assert "homozygote at FGA, TH01" in found.warnings[1]


@pytest.mark.parametrize(
    ("row", "message"), [("p,FGA,20,9-Mar", "date"), ("p,FGA,20,21,2", "more cells"), (",FGA,20,21", "no sample name")]
)
def test_a_bad_row_deep_in_a_large_file_is_placed(tmp_path, quick, row, message):
    rows = [f"p{n},TH01,6,7" for n in range(90)]
    (path := tmp_path / "db").write_text("\n".join(["Sample,Marker,Allele1,Allele2", *rows, "", row, ""]))
    with pytest.raises(InputError, match=f"line 93.*{message}"):
        read_database(path)
