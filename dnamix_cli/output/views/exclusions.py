"""Every result of a case lists what the case file excludes, with the reasons."""

from dataclasses import asdict, replace

from ...case import Case
from ..view import Table, View


def with_exclusions(view: View, case: Case) -> View:
    listed = [{"trace": name, **asdict(item)} for name, trace in case.traces.items() for item in trace.exclusions]
    rows = [(item["trace"], item["marker"], item["allele"] or "(whole marker)", item["reason"]) for item in listed]
    tables = [Table("Excluded", ("trace", "marker", "allele", "reason"), rows)] if rows else []
    return replace(view, payload={**view.payload, "excluded": listed}, blocks=[*view.blocks, *tables])
