import pytest

from dnamix_cli.output.pdf.blocks import Facts, Heading
from dnamix_cli.output.pdf.document import Letterhead, pdf_bytes
from dnamix_cli.output.pdf.style import font_warnings
from dnamix_cli.output.view import Table
from tests.helpers.pdfs import opened, pages_of, text_of


def test_nothing_is_lost_from_a_cell_longer_than_a_page_or_a_script_the_font_lacks(tmp_path):
    blocks = [Table("t", ("x" * 300, "b"), [("word " * 5000 + "end", "王")])]
    (path := tmp_path / "long.pdf").write_bytes(pdf_bytes("T" * 400, blocks))
    text = text_of(path)
    assert text.count("word") == 5000 and "end" in text and "[U+738B]" in text
    assert font_warnings("王") and not font_warnings("Ĳșßğ ΐς Їђӱ")
    assert pdf_bytes("T" * 400, blocks) == path.read_bytes()


@pytest.mark.parametrize(
    ("columns", "row"),
    [
        (("marker", *("unknown", "probability") * 4), ("D22S1045", *("31.2/32.2", "0.1327") * 4)),
        (
            ("sample", "note", "more"),
            ("A02_RD14-0003-31_32-1;1-M2c-0.03GF-Q2.0_01.15sec.hid", "a b " * 60, "c d " * 60),
        ),
    ],
)
def test_a_crowded_table_breaks_no_word(tmp_path, columns, row):
    (path := tmp_path / "table.pdf").write_bytes(pdf_bytes("", [Table("", columns, [row])]))
    assert set(" ".join((*columns, *row)).split()) <= set(text_of(path).split())


@pytest.mark.parametrize("count", [7, 13, 121, 400])
def test_a_folded_table_keeps_every_row_in_order(count):
    text = text_of(pdf_bytes("", [Table("", ("name", "value"), [(f"r{n}", n) for n in range(count)])]))
    assert [word for word in text.split() if word[0] == "r"] == [f"r{n}" for n in range(count)]


def test_each_bookmark_opens_the_page_of_its_heading_and_each_page_has_its_number():
    blocks = [block for name in ("One", "Two", "Three") for block in (Heading(name), "word " * 900)]
    content = pdf_bytes("Title", blocks, ["Opening."], Letterhead(paper="letter"))
    reader, pages = opened(content), pages_of(content)
    marks = {mark.title: reader.get_destination_page_number(mark) for mark in reader.outline}
    assert list(marks) == ["Summary", "1. One", "2. Two", "3. Three"] and marks.pop("Summary") == 0
    assert all(title in pages[page] for title, page in marks.items()) and len(set(marks.values())) > 1
    assert all(f"Page {number} of {len(pages)}" in text for number, text in enumerate(pages, 1))
    assert (reader.pages[0].mediabox.width, reader.pages[0].mediabox.height) == (8.5 * 72, 11 * 72)


@pytest.mark.parametrize(("words", "pages"), [(1100, 1), (4000, 4)])
def test_a_full_first_page_is_made_smaller_and_an_overfull_one_runs_on(words, pages):
    head = Letterhead(signatories=[("Analyst", "")])
    found = pages_of(pdf_bytes("Title", [], [Facts([("label", "word " * words)])], head))
    assert " ".join(found).count("word") == words and "Analyst" in found[-1]
    assert len(found) == 1 if pages == 1 else len(found) >= pages
