"""Made-up peaks, profiles and frequencies, written in each layout and saved in each way that laboratories do."""

import csv
import io

import openpyxl

MARKERS = ["TH01", "vWA", "D21S11", "Penta E", "FGA", "SE33"]
ALLELES = ["6", "7", "9", "9.3", "10", "14", "15.2", "18", "29", "31.2"]
NAMES = ["007", "NO", "stain 1;4", "Müller, J", 'the "knife"', "=A1", "a|b", "1e3", "NA", "x#02"]


def made_up_peaks(rng):
    return {
        name: {m: {a: float(rng.randint(20, 9000)) for a in rng.sample(ALLELES, rng.randint(1, 4))} for m in MARKERS}
        for name in rng.sample(NAMES, 3)
    }


def made_up_profiles(rng):
    return {
        name: {m: tuple(sorted(rng.choices(ALLELES, k=2), key=float)) for m in MARKERS} for name in rng.sample(NAMES, 4)
    }


def made_up_counts(rng):
    return {marker: {a: rng.randint(5, 400) for a in rng.sample(ALLELES, 4)} for marker in MARKERS}


def padded(items, size):
    return [*items, *[None] * (size - len(items))]


def peaks_by_marker(peaks, rng):
    allele, height = rng.choice([("Allele {}", "Height {}"), ("Allele.{}", "Height.{}"), ("allele#{}", "HEIGHT#{}")])
    rows = [
        ["Sample Name", "Marker", "Dye", *(kind.format(n) for kind in (allele, "Size {}", height) for n in range(1, 5))]
    ]
    for name, table in peaks.items():
        for marker, row in table.items():
            sizes = [rng.uniform(80, 400) for _ in row]
            rows.append(
                [name, marker, "B", *padded(list(map(float, row)), 4), *padded(sizes, 4), *padded(row.values(), 4)]
            )
    order = rng.sample(range(15), 15)
    return [[row[index] for index in order] for row in rows]


def peaks_by_peak(peaks, rng):
    rows = [[name, m, float(a), z] for name, table in peaks.items() for m, row in table.items() for a, z in row.items()]
    return [["Sample", "Locus", "Allele", "RFU"], *rng.sample(rows, len(rows))]


def peaks_by_sample(peaks, rng):
    def cells(row):
        return ", ".join([*row, ""]), ", ".join([*(f"{z:g}" for z in row.values()), ""])

    rows = [[name, *(cell for row in table.values() for cell in cells(row))] for name, table in peaks.items()]
    return [["Sample Name", *(cell for marker in MARKERS for cell in (marker, "Height"))], *rows]


def profiles_by_marker(profiles, rng):
    rows = [[name, m, *map(float, genotype)] for name, profile in profiles.items() for m, genotype in profile.items()]
    return [["SampleName", "Marker", "Allele1", "Allele2"], *rng.sample(rows, len(rows))]


def profiles_by_allele(profiles, rng):
    rows = [
        [name, m, float(a)] for name, profile in profiles.items() for m, genotype in profile.items() for a in genotype
    ]
    return [["Sample", "Marker", "Allele"], *rng.sample(rows, len(rows))]


def profiles_in_pairs(profiles, rng):
    pair = rng.choice([("{}", "{}"), ("{}", ""), ("{}_1", "{}_2"), ("{}", "{}.1"), ("{} (a)", "{} (b)")])
    rows = [
        [name, *(float(a) for genotype in profile.values() for a in genotype)] for name, profile in profiles.items()
    ]
    return [["specimenId", *(form.format(marker) for marker in MARKERS for form in pair)], *rows]


def profiles_in_cells(profiles, rng):
    joint = rng.choice([",", ", ", "/", " "])
    return [
        ["Sample ID", *MARKERS],
        *([name, *map(joint.join, profile.values())] for name, profile in profiles.items()),
    ]


def profiles_by_person(profiles, rng):
    rows = [[marker, *(float(a) for profile in profiles.values() for a in profile[marker])] for marker in MARKERS]
    return [["Marker", *(name for name in profiles for _ in "12")], *rows]


def frequencies_by_column(values, rng):
    rows = [[float(a), *(values[marker].get(a) for marker in MARKERS)] for a in ALLELES]
    return [["Allele", *MARKERS], *rows, ["N", *[2000] * len(MARKERS)]]


def frequencies_by_row(values, rng):
    return [["Marker", *ALLELES], *([marker, *map(row.get, ALLELES)] for marker, row in values.items())]


def frequencies_listed(values, rng):
    return [["Locus", "Allele", "Frequency"], *([m, float(a), q] for m, row in values.items() for a, q in row.items())]


PEAK_LAYOUTS = [peaks_by_marker, peaks_by_peak, peaks_by_sample]
PROFILE_LAYOUTS = [profiles_by_marker, profiles_by_allele, profiles_in_pairs, profiles_in_cells, profiles_by_person]
FREQUENCY_LAYOUTS = [frequencies_by_column, frequencies_by_row, frequencies_listed]


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.value == "=A1"):
            cell.data_type = "s"
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def saved(rows, rng):
    """The table's bytes, after a random choice among the things that happen to files."""
    titles = rng.choice([[], [["Project 17, exported on Monday"], []]])
    if rng.random() < 0.1:
        return workbook({"Sheet1": titles + rows})
    separator, missing, pad = rng.choice("\t;,"), rng.choice(["", "", "NA", "NULL"]), rng.choice(["", "", " "])
    mark, digits = rng.choice(".," if separator != "," else "."), rng.choice(["{!r}", "{:.17g}"])

    def text(cell):
        if isinstance(cell, float | int):
            return pad + digits.format(cell).replace(".", mark)
        return missing if cell is None else cell + pad

    lines = [list(map(text, row)) for row in rows]
    if rng.random() < 0.3:
        for line in lines[1:]:
            while not line[-1].strip():
                line.pop()
    lines.insert(rng.randint(2, len(lines)), rng.choice([[], [""] * len(rows[0])]))
    out = io.StringIO()
    end, quoting = rng.choice(["\n", "\r\n", "\r"]), rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(out, delimiter=separator, lineterminator=end, quoting=quoting).writerows(titles + lines)
    return out.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))


CODIS = """<?xml version="1.0"?>
<CODISImportFile xmlns="urn:CODISImportFile-schema"><SPECIMEN><SPECIMENID>A#1</SPECIMENID>
<LOCUS><LOCUSNAME>THO1</LOCUSNAME><ALLELE><ALLELEVALUE>9.3</ALLELEVALUE></ALLELE>
<ALLELE><ALLELEVALUE>6</ALLELEVALUE></ALLELE></LOCUS>
<LOCUS><LOCUSNAME>Amelogenin</LOCUSNAME><ALLELE><ALLELEVALUE>X</ALLELEVALUE></ALLELE></LOCUS>
<LOCUS><LOCUSNAME>FGA</LOCUSNAME><ALLELE><ALLELEVALUE>&lt;17</ALLELEVALUE></ALLELE>
<ALLELE><ALLELEVALUE>22</ALLELEVALUE></ALLELE></LOCUS></SPECIMEN></CODISImportFile>"""

STRIDER = """<frequencies><marker><name>VWA</name><alleles>14, 15</alleles>
<origin name="NORTH" n="50"><frequency allele="14">2.5e-1</frequency><frequency allele="15">7.5e-1</frequency></origin>
<origin name="SOUTH" n="10"><frequency allele="14">1</frequency></origin></marker></frequencies>"""

PANELS = "Version\tGM v 3.0\nChemistry Kit\tMine\nPanel\tMine_v1\nTH01\tYellow\t60\t120\t6\t4\tnone\t6, 7\n"
BINS = (
    "Chemistry Kit\tMine\nBinSet Name\tb\nPanel Name\tMine_v1\nMarker Name\tTH01\n5.3\t79\t.5\n6\t80.5\t.5\n7\t84\t.5\n"
)

CASE = """\
frequencies:
  TH01: {6: 0.2, 7: 0.3, 9: 0.1, 9.3: 0.4}
  FGA: {20: 0.5, 21: 0.25, 22: 0.25}
kit: GlobalFiler
profiles:
  victim: {TH01: [6, 9.3], FGA: [21]}
  suspect: {TH01: [7, 9], FGA: [20, 22]}
traces:
  stain:
    threshold: {default: 50, FGA: 60}
    exclude: [{marker: TH01, allele: 9, reason: spike}]
    peaks:
      TH01: {6: 800, 7: 250, 9: 200, 9.3: 700}
      FGA: {20: 200, 21: 1500, 22: 230}
model: {theta: 0.01, drop_in: {probability: 0.05, rate: 0.02}}
hypotheses:
  Hp: {known: [victim, suspect]}
  Hd:
    known: [victim]
    unknowns: 1
    related: {U1: {to: suspect, as: sibling}}
    fixed: {stain: {xi: 0.08, phi: {victim: 0.7}}}
"""
