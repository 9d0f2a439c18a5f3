"""YAML that reads back as it was meant, whatever the names in it."""

import re
from typing import Any

import yaml


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


def _represent_text(dumper: _Dumper, text: str) -> yaml.Node:
    """Alleles go without quotes where every YAML reader would give the same name back."""
    if re.fullmatch(r"[1-9][0-9]{0,3}(\.[1-9])?", text):
        return dumper.represent_scalar(f"tag:yaml.org,2002:{'float' if '.' in text else 'int'}", text)
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style=None if text.isprintable() else '"')


def _represent_number(dumper: _Dumper, number: float) -> yaml.Node:
    whole = number.is_integer() and abs(number) < 1e15
    return dumper.represent_int(int(number)) if whole else dumper.represent_float(float(number))


_Dumper.add_representer(str, _represent_text)
_Dumper.add_multi_representer(str, lambda dumper, text: _represent_text(dumper, str(text)))
_Dumper.add_representer(float, _represent_number)
_Dumper.add_multi_representer(float, _represent_number)


def yaml_text(value: Any, flow: bool | None) -> str:
    return yaml.dump(value, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=flow, width=10**9)


def yaml_value(value: Any) -> str:
    """A name, a number, a list or a mapping on one line, quoted where it has to be."""
    return yaml_text([value], True).strip()[1:-1]


def yaml_comment(comment: str) -> str:
    lines = ("".join(c if c.isprintable() else " " for c in line) for line in comment.splitlines())
    return "".join(f"# {line}".rstrip() + "\n" for line in lines)
