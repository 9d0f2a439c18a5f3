"""The shape of a case file. Every scalar arrives as text; the JSON Schema for editors is made from these classes."""

import re
from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    PlainValidator,
    Tag,
    WithJsonSchema,
)

from ...case.calibration import FORMAT_VERSION
from ...case.hypotheses import RELATIONSHIPS, UNKNOWN_NAME
from ...case.rules import values
from ...case.rules.values import Bounds, one_of
from ...case.settings import PEAK_MODELS, SHAREABLE, UNSEEN_ALLELES
from ...case.spelling import plain_number
from ...errors import shown

_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_NUMBER_AS_TEXT = {"type": "string", "pattern": r"^[+-]?[0-9.]+([eE][+-]?[0-9]+)?$"}
_SCALAR = {"type": ["string", "number", "boolean"]}


def _scalar(value: Any, what: str) -> str:
    if not isinstance(value, str) or not value:
        found = (
            "is a mapping" if isinstance(value, dict) else "is a list" if isinstance(value, list) else "has no value"
        )
        raise ValueError(f"it {found}. Give {what}.")
    return value


def _number(bounds: Bounds) -> PlainValidator:
    what = bounds.what

    def validate(value: Any) -> float:
        number = plain_number(text := _scalar(value, what))
        if number is None:
            cure = "Write a decimal point, not a comma." if re.fullmatch("[0-9]+,[0-9]+", text) else f"Give {what}."
            raise ValueError(f"{shown(text)} is not a number. {cure}")
        return bounds(number, text)

    ends = {"exclusiveMinimum" if bounds.open_low else "minimum": bounds.low}
    ends["exclusiveMaximum" if bounds.open_high else "maximum"] = bounds.high
    schema = WithJsonSchema({"anyOf": [{"type": "number", **ends}, _NUMBER_AS_TEXT]})
    return PlainValidator(validate, json_schema_input_type=Annotated[Any, schema])


def _whole(what: str, low: int, high: int) -> PlainValidator:
    def validate(value: Any) -> int:
        number = plain_number(text := _scalar(value, what))
        if number is None or not number.is_integer() or not low <= number <= high:
            raise ValueError(f"{shown(text)} is not {what}. Give a whole number from {low} to {high}.")
        return int(number)

    schema = WithJsonSchema({"type": "integer", "minimum": low, "maximum": high})
    return PlainValidator(validate, json_schema_input_type=Annotated[Any, schema])


def _choice(*choices: str) -> PlainValidator:
    def validate(value: Any) -> str:
        return one_of(_scalar(value, f"one of {', '.join(choices)}"), choices)

    return PlainValidator(validate, json_schema_input_type=Annotated[Any, WithJsonSchema({"enum": list(choices)})])


def _flag(value: Any) -> bool:
    if (text := _scalar(value, "true or false").lower()) not in _FLAGS:
        raise ValueError(f"{shown(value)} is neither true nor false. Give one of them.")
    return _FLAGS[text]


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _one_or_many(item: dict[str, Any]) -> WithJsonSchema:
    return WithJsonSchema({"anyOf": [item, {"type": "array", "items": item}]})


def _by(choose: Callable[[Any], str]) -> Discriminator:
    """Chooses a form by the value's shape, so that an error speaks of that form alone."""
    return Discriminator(lambda value: f"<{choose(value)}>")


def _form(value: Any) -> str:
    if not isinstance(value, dict):
        return "path"
    has_path = any(isinstance(item, str) and re.search(r"\.[A-Za-z]{3,4}$", item) for item in value.values())
    return "file" if has_path or value.keys() & {"file", "sample", "population"} else "inline"


def _map_or_number(value: Any) -> str:
    return "map" if isinstance(value, dict) else "number"


FORMS = ("<path>", "<file>", "<inline>", "<map>", "<number>")

Name = Annotated[str, PlainValidator(lambda value: _scalar(value, "a name")), WithJsonSchema(_SCALAR)]
FilePath = Annotated[str, PlainValidator(lambda v: _scalar(v, "a file's path")), WithJsonSchema({"type": "string"})]
Names = Annotated[list[Name], BeforeValidator(_listed), _one_or_many(_SCALAR)]
Flag = Annotated[bool, PlainValidator(_flag), WithJsonSchema({"type": "boolean"})]
Height = Annotated[float, _number(values.HEIGHT)]
Level = Annotated[float, _number(values.LEVEL)]
Positive = Annotated[float, _number(values.POSITIVE)]
Share = Annotated[float, _number(values.SHARE)]
Fraction = Annotated[float, _number(values.FRACTION)]
Stutter = Annotated[float, _number(values.STUTTER)]
Amount = Annotated[float, _number(Bounds("a frequency, a percentage or a count", 0, 1e12))]
Size = Annotated[float, _number(values.SIZE)]
Weight = Annotated[float, _number(values.WEIGHT)]
SampleSize = Annotated[float, _number(values.SAMPLE_SIZE)]

Levels = Annotated[Annotated[Level, Tag("<number>")] | Annotated[dict[str, Level], Tag("<map>")], _by(_map_or_number)]
Fractions = Annotated[
    Annotated[Fraction, Tag("<number>")] | Annotated[dict[str, Fraction], Tag("<map>")], _by(_map_or_number)
]
Rates = Annotated[
    Annotated[Positive, Tag("<number>")] | Annotated[dict[str, Positive], Tag("<map>")], _by(_map_or_number)
]
Peaks = dict[str, dict[str, Height]]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True, protected_namespaces=())


def _about(description: str, default: Any = None, **more: Any) -> Any:
    return Field(default, description=description, **more)


class FrequencyFile(Section):
    file: FilePath
    population: Name | None = _about("Needed where the file has several.")


class SampleFile(Section):
    file: FilePath
    sample: Name | None = _about("The sample's name in the file. By default, the name that it has here.")


class KitMarkerEntry(Section):
    dye: Name
    largest: Size | None = _about("The largest fragment. By default, the largest of `sizes`.")
    repeat: Annotated[int, _whole("a repeat length", 1, 99)] | None = None
    offset: Annotated[float, _number(Bounds("an offset in base pairs", -5000, 5000))] | None = _about(
        "An allele's size is offset + repeat * whole repeats + extra bases."
    )
    sizes: dict[str, Size] = _about("By allele.", {})


class KitEntry(Section):
    name: Name | None = _about("Which kit of the file.")
    file: FilePath | None = _about("A table of kits, GeneMapper panels, or a kit in YAML.")
    bins: FilePath | None = _about("The GeneMapper bins that go with the panels.")
    markers: dict[str, KitMarkerEntry] | None = _about("The kit itself, in place of a file.")


Sampled = Annotated[
    Annotated[SampleFile, Tag("<file>")] | Annotated[Peaks, Tag("<inline>")],
    _by(lambda v: "file" if _form(v) == "file" else "inline"),
]
ProfileEntry = Annotated[
    Annotated[FilePath, Tag("<path>")]
    | Annotated[SampleFile, Tag("<file>")]
    | Annotated[dict[str, Names], Tag("<inline>")],
    _by(_form),
]


class ExclusionEntry(Section):
    marker: Name
    allele: Name | None = _about("Without it, the whole marker is excluded.")
    reason: Name = _about("It is listed in the results.", "no reason given")


class DropInEntry(Section):
    probability: Fractions | None = _about("Of a drop-in at a marker. One number, or a map like threshold.")
    rate: Rates | None = _about("Of the exponential height above the threshold. One number, or a map.")


class MarkerCalibrationEntry(Section):
    balance: Annotated[float, _number(values.BALANCE)]
    drop_in: Annotated[float, _number(values.STRAY)]
    forward_stutter: Stutter
    back_stutter: dict[str, Stutter] = _about("By allele.", {})


class AdaptiveMarkerEntry(Section):
    balance: Annotated[float, _number(values.BALANCE)]
    drop_in: Annotated[float, _number(values.STRAY)]
    forward_stutter: Share = _about("As a part of the back ratio.", ...)
    half_stutter: Share = _about("The ratio two bases down.", ...)
    back_stutter: dict[str, Share] = _about("By allele, the ratio to its height.", ...)


class AdaptiveCalibrationEntry(Section):
    sigma: Annotated[float, _number(values.SIGMA)]
    allele_variance: Positive
    stutter_sigma: Positive
    stutter_variance: Positive
    drop_in_height: Positive
    drop_in_growth: Share
    effect_spread: Positive
    filter_odds: Positive
    least_contribution: Height
    markers: dict[str, AdaptiveMarkerEntry]


def _readable(version: int) -> int:
    if version > FORMAT_VERSION:
        raise ValueError(f"the calibration has format {version}, from a later dnamix. Upgrade dnamix.")
    return version


class CalibrationEntry(Section):
    format_version: Annotated[int, _whole("a version", 1, 10**6), AfterValidator(_readable)]
    kit: Name
    allele_variance: Positive
    stutter_variance: Positive
    drop_in_height: Positive
    drop_in_growth: Share
    least_contribution: Height
    markers: dict[str, MarkerCalibrationEntry]
    height_range: list[Height] = _about("Format 2: the lowest and the highest mean allele height of its samples.", [])
    donors: Names = _about("Format 2: whose samples they were.", [])
    adaptive: AdaptiveCalibrationEntry | None = _about("Format 2: the figures of the adaptive model.")


GivenCalibration = Annotated[
    Annotated[FilePath, Tag("<path>")] | Annotated[CalibrationEntry, Tag("<inline>")],
    _by(lambda value: "inline" if isinstance(value, dict) else "path"),
]
GivenKit = Annotated[
    Annotated[Name, Tag("<path>")] | Annotated[KitEntry, Tag("<file>")],
    _by(lambda value: "file" if isinstance(value, dict) else "path"),
]


class TraceEntry(Section):
    file: FilePath | None = _about("An export with peak heights.")
    sample: Names | None = _about("A list is replicates. Optional where the file has one sample.")
    peaks: Peaks | None = _about("Heights by marker and allele, in place of a file. {} is a marker that dropped out.")
    replicates: dict[str, Sampled] | None = _about("By name: each one's peaks, or its file and sample.")
    threshold: Levels = _about("One number, or a map in which marker beats dye beats default.", ...)
    saturation: Level | None = _about("A peak at or above this height counts only as being so high.")
    exclude: list[ExclusionEntry] = _about("Peaks or markers to leave out.", [])
    kit: GivenKit | None = _about("This trace's own, in place of the case's.")
    calibration: GivenCalibration | None = _about("This trace's own, in place of the model's.")


class ModelEntry(Section):
    preset: Name | None = _about("paper, casework or adaptive. The other keys override it.")
    peak_model: Annotated[Literal["gamma", "adaptive"], _choice(*PEAK_MODELS)] | None = _about(
        "gamma is the paper's. adaptive takes stutter from the observed heights, and has its own drop-in."
    )
    unseen_alleles: Annotated[Literal["separate", "pooled"], _choice(*UNSEEN_ALLELES)] | None = _about(
        "separate is the paper's model; pooled is EuroForMix's."
    )
    back_stutter: Flag | None = None
    forward_stutter: Flag | None = None
    degradation: Flag | None = _about("It needs a kit.")
    drop_in: DropInEntry | None = None
    theta: Fractions | None = _about("The coancestry coefficient. One number, or a map like threshold.")
    rare_frequency: Annotated[float, _number(values.RARE_FREQUENCY)] | None = _about(
        "For an allele that the table lacks. By default, the smallest in the table."
    )
    minimum_frequency: Fraction | None = _about("A floor, such as 5/2N.")
    silent_frequency: Fraction | None = _about("Of an allele that amplifies nothing.")
    shared: Annotated[
        list[Annotated[str, _choice(*SHAREABLE)]], BeforeValidator(_listed), _one_or_many({"enum": list(SHAREABLE)})
    ] = _about("The parameters that all traces have in common.", [])
    calibration: GivenCalibration | None = _about("The file that `dnamix calibrate` wrote, or its contents.")


class RelationEntry(Section):
    to: Name = _about("The typed relative.", ...)
    kind: Annotated[str, _choice(*RELATIONSHIPS)] | None = Field(None, alias="as")
    ibd: list[Share] | None = _about("[k0, k1, k2], in place of `as`.")


class FixedEntry(Section):
    rho: Positive | None = None
    eta: Positive | None = None
    mu: Positive | None = _about("rho * eta: the mean height of a whole allele.")
    sigma: Annotated[float, _number(values.SIGMA)] | None = _about("1 / sqrt(rho).")
    xi: Fraction | None = _about("The back stutter proportion.")
    xi_forward: Fraction | None = _about("The forward stutter proportion.")
    beta: Annotated[float, _number(values.BETA)] | None = _about("1 is no degradation.")
    phi: dict[str, Share] = _about("Shares by person. 0 says that the person is not in this trace.", {})
    allele_variance: Positive | None = _about("Adaptive: the variance for each RFU of the mean from alleles.")
    stutter_variance: Positive | None = _about("Adaptive: the variance for each RFU of the mean from stutter.")
    stutter_sigma: Positive | None = _about("Adaptive: as sigma, for the stutter.")
    drop_in_height: Positive | None = _about("Adaptive: the mean height of a stray signal in a faint trace.")
    effect_spread: Positive | None = _about("Adaptive: the standard deviation of a marker's log effect.")
    filter_odds: Positive | None = _about("Adaptive: the odds that a peak within a stutter filter's reach is removed.")
    drop_in_factor: Positive | None = _about("Adaptive: the trace's odds of a stray signal, over the expected odds.")
    effect: dict[str, Annotated[float, _number(values.BALANCE)]] = _about("Adaptive: each marker's factor on mu.", {})


class HypothesisEntry(Section):
    known: Names = _about("The contributors who have profiles.", [])
    unknowns: Annotated[int, _whole("a number of unknowns", 0, values.MOST_UNKNOWNS)] = _about(
        "They are named U1, U2, ...", 0
    )
    related: dict[str, RelationEntry] = _about("By unknown.", {})
    fixed: dict[str, FixedEntry] = _about("By trace. The other parameters are estimated.", {})
    population: Name | None = _about("Of all its people: another table of the frequency file, or of `populations`.")
    any_of: dict[str, Weight] = _about("Other hypotheses, with their prior weights. It then has no other key.", {})
    pedigree: dict[str, Names] = _about("child: [parent, parent], of profiles, unknowns and `untyped`.", {})
    untyped: Names = _about("The people of the pedigree who have no profile and are no contributors.", [])

    def named_people(self) -> list[str]:
        """All whom it takes to have a profile."""
        family = (name for child, parents in self.pedigree.items() for name in (child, *parents))
        typed = (name for name in family if name not in self.untyped and not UNKNOWN_NAME.fullmatch(name))
        return [*self.known, *(relation.to for relation in self.related.values()), *typed]


FrequencyTable = Annotated[
    Annotated[FilePath, Tag("<path>")]
    | Annotated[FrequencyFile, Tag("<file>")]
    | Annotated[dict[str, dict[str, Amount]], Tag("<inline>")],
    _by(_form),
]
SampleSizes = Annotated[
    Annotated[SampleSize, Tag("<number>")] | Annotated[dict[str, SampleSize], Tag("<map>")], _by(_map_or_number)
]


class OwnPopulationEntry(Section):
    name: Name | None = _about("What the results call it.")
    sample_size: SampleSizes | None = _about("N, the people who were counted. One number, or a map by marker.")


class PopulationEntry(Section):
    frequencies: FrequencyTable = _about("As the case's own.", ...)
    sample_size: SampleSizes | None = _about("N, the people who were counted. One number, or a map by marker.")


class CaseFile(Section):
    """A dnamix case: the evidence, the people, the model and the hypotheses. Paths are relative to this file."""

    name: Name | None = None
    frequencies: FrequencyTable | None = _about("A path, a file and a population, or frequencies by marker and allele.")
    population: OwnPopulationEntry | None = _about("Facts about `frequencies` that its file does not give.")
    populations: dict[str, PopulationEntry] = _about("Further tables, by the name that a hypothesis gives.", {})
    kit: GivenKit | None = _about("A kit's name, or a file and a name. Needed for degradation and for settings by dye.")
    profiles: Annotated[
        Annotated[FilePath, Tag("<path>")] | Annotated[dict[str, ProfileEntry], Tag("<map>")],
        _by(lambda value: "path" if isinstance(value, str) else "map"),
    ] = _about("By person, or one path for every profile in that file.", {})
    traces: dict[str, TraceEntry] = _about("The evidence, by name.", {})
    model: ModelEntry | None = _about("The defaults are the paper's model.")
    typed: Names = _about("More typed people, for theta.", [])
    hypotheses: dict[str, HypothesisEntry] = _about("By name. `lr` weighs the first against the second.", {})


REQUIRED = ("frequencies", "traces", "hypotheses")


def json_schema() -> dict[str, Any]:
    def tidy(node: Any) -> Any:
        """The forms of a value overlap, so any may match. Titles and empty defaults are noise in an editor."""
        if isinstance(node, list):
            return [tidy(item) for item in node]
        if not isinstance(node, dict):
            return node
        noise = [key for key in ("title", "default") if key in node and (key == "title" or not node[key])]
        return {key.replace("oneOf", "anyOf"): tidy(value) for key, value in node.items() if key not in noise}

    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "dnamix case file"}
    return head | tidy(CaseFile.model_json_schema()) | {"required": list(REQUIRED)}
