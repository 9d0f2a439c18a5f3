import random

import pytest

from dnamix_cli.case import sequences
from dnamix_cli.case.alleles import shifted, size_order
from dnamix_cli.case.kit import KitMarker
from dnamix_cli.case.sequences import Product, identity, possible_products, stutter_products

BASES = "AGAT" * 11 + "AGAC" * 6 + "AGAT"
SPELLINGS = [
    "[AGAT]11 [AGAC]6 AGAT",
    "[agat]11[agac]6agat",
    "(AGAT)11 (AGAC)6 (AGAT)1",
    "AGAT[11]AGAC[6]AGAT[1]",
    "AGAT(11)AGAC(6)AGAT(1)",
    "CE18_AGAT[11]AGAC[6]AGAT[1]",
    "A [GATA]11 [GACA]6 GAT",
    "ATCT [GTCT]6 [ATCT]11",
    BASES,
]


@pytest.mark.parametrize("parent", SPELLINGS)
def test_every_spelling_is_one_allele_with_the_same_products(parent):
    assert identity(parent) == identity(BASES) and sequences.length(parent) == (18, 0)
    candidates = [f"[AGAT]{a} [AGAC]{b} AGAT" for a, b in [(10, 6), (11, 5), (12, 6), (9, 6), (10, 5), (8, 6), (11, 6)]]
    ways = [(-1, 11, 4), (-1, 6, 4), (1, 11, 4), (-2, 11, 4)]
    expected = [Product(name, *way) for name, way in zip(candidates, ways, strict=False)]
    assert stutter_products(parent, [*candidates, "17", "X"]) == expected


@pytest.mark.parametrize(
    "name", ["12", "9.3", "14_13_1_0", "X", "A", "ACGT", "A:C:G", "A T", "DEL", "REF", "[AGAT", ""]
)
def test_other_names_are_no_sequences(name):
    assert identity(name) is sequences.length(name) is None
    assert possible_products(name) == stutter_products(name, [name, "11"]) == []


def test_a_product_keeps_the_variants_of_its_parents_flanks():
    names = ["CE11_AGAT[11]", "CE11_AGAT[11]_-5T>C", "CE11_AGAT[11]_+5T>C"]
    assert len(set(map(identity, names))) == 3
    assert stutter_products("CE12_AGAT[12]_-5T>C", names) == [Product(names[1], -1, 12, 4)]


@pytest.mark.parametrize(
    "parent, back",
    [
        ("TCTA [TCTG]3 [TCTA]12", ["TCTA [TCTG]2 [TCTA]12", "TCTA [TCTG]3 [TCTA]11"]),
        ("CE9.3_TGAA[6]TGA[1]TGAA[3]", ["CE8.3_TGAA[5]TGA[1]TGAA[3]", "CE8.3_TGAA[6]TGA[1]TGAA[2]"]),
        ("CE16_AC[6]CTAT[15]_-1T>-", ["CE15.2_AC[5]CTAT[15]_-1T>-", "CE15_AC[6]CTAT[14]_-1T>-"]),
        ("GGC(1)ATT(8)C(1)", ["GGC(1)ATT(7)C(1)"]),
        ("[AGAGAT]11 N42 [AGAGAT]8", ["[AGAGAT]10 N42 [AGAGAT]8", "[AGAGAT]11 N42 [AGAGAT]7"]),
        ("CC" + "AATG" * 6, ["CC" + "AATG" * 5]),
    ],
)
def test_products_are_named_in_the_parents_style(parent, back):
    assert [product.name for product in possible_products(parent) if product.change == -1] == back


def test_products_are_those_of_trying_every_place():
    generator = random.Random(1)
    for _ in range(60):
        blocks = [
            ("".join(generator.choices("ACGT", k=generator.randint(1, 5))), generator.randint(1, 7)) for _ in "abc"
        ]
        blocks.append(("AGAT", 5))
        parent, bases = " ".join(f"[{unit}]{n}" for unit, n in blocks), "".join(unit * n for unit, n in blocks)
        expected = {
            bases[:start] + bases[start + size :]
            for size in range(1, 7)
            for start in range(len(bases))
            if (unit := bases[start : start + size]) not in (unit * 2)[1:-1]
            and bases.startswith(unit * max(2, -(-8 // len(unit))), start)
            and len(unit) == size
        }
        products = possible_products(parent)
        assert {sequences.bases(p.name) for p in products if p.change == -1} == expected
        assert set(stutter_products(parent, [p.name for p in products])) == set(products)
        assert sequences.bases(sequences.bracketed(bases)) == bases


def test_sequences_have_an_order_and_a_size_but_no_stutter_by_number():
    names = ["CE9_TGAA[9]", "CE9.3_TGAA[6]TGA[1]TGAA[3]", "CE10_TGAA[10]"]
    assert sorted([names[2], names[1], names[0]], key=size_order) == names
    assert sorted(["[AGAT]10", "[AGAT]9"], key=size_order) == ["[AGAT]9", "[AGAT]10"]
    marker = KitMarker("blue", 300, 4, 150, {"9": 186.5})
    assert [marker.fragment(name) for name in (*names, "9", "X")] == [186.5, 189, 190, 186.5, 300]
    assert {marker.size(name) for name in names} == {300} and shifted(names[0], -1) is None
