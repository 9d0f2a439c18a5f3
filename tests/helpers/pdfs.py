"""What a reader finds in a PDF."""

import io

from pypdf import PdfReader


def opened(source):
    return PdfReader(io.BytesIO(source) if isinstance(source, bytes) else source)


def pages_of(source):
    """The text of each page, with single spaces. `source` is a path or the bytes."""
    return [" ".join(page.extract_text().split()) for page in opened(source).pages]


def text_of(source):
    return " ".join(pages_of(source))


def missing(text, *wanted):
    """Whatever is wanted and is not there. Where the type changes face, a reader of PDFs may add a space."""
    squeezed = "".join(text.split())
    return [words for words in wanted if "".join(words.split()) not in squeezed]
