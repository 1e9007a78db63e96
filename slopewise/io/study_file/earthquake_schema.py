"""The keys of [earthquake], and of a study that has nothing else."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from slopewise.earthquake.empirical import MODELS
from slopewise.errors import InputError, key_error
from slopewise.io.limits import MAX_RECORDS
from slopewise.io.study_file.quantities import Quantity, Range
from slopewise.io.study_file.validation import MissingKey, OrAsGiven, StudyTable, Table
from slopewise.units import LENGTH, TIME, VELOCITY
from slopewise.variables import hazard_table

_OF_RECORDS = ("polarity", "scale", "pga")
_OF_ANY_MODEL = ("model", "critical_kh", "allowable_displacement", "undrained")


class EarthquakeTable(Table):
    model: Literal[
        "rigid",
        "decoupled",
        "coupled",
        "bray-travasarou-2007",
        "bray-macedo-2019",
        "jibson-2007",
        "saygili-rathje-2008",
        "rathje-saygili-2009",
    ]
    """A sliding block, or an [empirical model](../methods/earthquakes.md#empirical-models)."""
    records: (
        Annotated[list[str], Field(min_length=1, max_length=MAX_RECORDS), OrAsGiven(str)] | None
    ) = None
    """For a block: [files of acceleration](../methods/earthquakes.md#records), or folders of
    them."""
    polarity: Literal["both", "normal", "reversed"] | None = None
    """In the normal one, positive values drive the slide. Default: `"both"`."""
    scale: Annotated[Quantity, Range(0)] | None = None
    """Multiplies the records. Default: 1."""
    pga: Annotated[Quantity, Range(0)] | None = None
    """The peak ground acceleration, in g. With records it replaces `scale`, and sets each one's
    largest absolute value."""
    sa: Annotated[Quantity, Range(0)] | None = None
    """The spectral acceleration in g, at 5% damping, and at the period that the model asks for."""
    pgv: Annotated[Quantity, Range(0, unit=VELOCITY)] | None = None
    """The peak ground velocity."""
    magnitude: Annotated[Quantity, Range(0, 10)] | None = None
    """The moment magnitude."""
    slide_period: Annotated[float, Field(ge=0, le=20), TIME] | None = None
    """The slide's own: 4 H / Vs, or 2.6 H / Vs for a triangular mass."""
    damping: Annotated[float, Field(ge=0, lt=1)] | None = None
    """Of a flexible block, as a fraction. It is the total, with any radiation into the base."""
    critical_kh: Annotated[Quantity, Range(0, 2)] | None = None
    """The yield coefficient. Only with `kind = "sliding-block"`."""
    allowable_displacement: Annotated[float, Field(gt=0, le=1e6), LENGTH] | None = None
    """`pf` gives the probability of sliding further, and `assess` checks it."""
    undrained: bool = False
    """As under `[seismic]`."""

    @property
    def shaking(self) -> dict[str, Quantity]:
        """The inputs that say how strong it is, by key."""
        return {key: x for key, x in self if isinstance(x, Quantity) and key != "critical_kh"}

    @property
    def needed(self) -> tuple[str, ...]:
        """The keys that its model cannot do without."""
        if self.model not in MODELS:
            return ("records",) if self.model == "rigid" else ("records", "slide_period", "damping")
        model = MODELS[self.model]
        is_rigid = self.slide_period is not None and self.slide_period < (model.rigid_period or 0)
        takes_pga = is_rigid and self.pga and not self.sa
        return tuple("pga" if takes_pga and key == "sa" else key for key in model.reads)

    @model_validator(mode="after")
    def _suits_its_model(self) -> Self:
        own = dict.fromkeys((*self.needed, *(() if self.model in MODELS else _OF_RECORDS)))
        for key, value in self:
            if value is not None and key not in (*own, *_OF_ANY_MODEL):
                raise InputError(
                    f"The {self.model} model does not use {key}. Remove it. That model takes "
                    f"{', '.join(own)}.",
                    path=key,
                )
        for key in (key for key in self.needed if getattr(self, key) is None):
            raise MissingKey(key)
        if self.pga and self.scale:
            raise InputError("pga and scale both set the records' size. Keep one.", path="scale")
        for key in (key for key, each in self.shaking.items() if each.sample_size):
            raise InputError(
                f"{key} cannot have a sample_size. Give a distribution that includes the "
                "uncertainty of its statistics.",
                path=key,
            )
        laws = {key: x.distribution for key, x in self if isinstance(x, Quantity)}
        if len(tables := [k for k, law in laws.items() if isinstance(law, hazard_table.Table)]) > 1:
            raise InputError(
                f"{' and '.join(tables)} are both hazard tables, which do not say how the two "
                "occur together. Keep one, or choose a model that needs only one.",
                path=tables[1],
            )
        return self


class SlidingBlockTable(StudyTable):
    kind: Literal["sliding-block"]
    earthquake: EarthquakeTable
    """With its `critical_kh`."""

    @model_validator(mode="after")
    def _has_no_soil(self) -> Self:
        if self.earthquake.critical_kh is None:
            raise key_error("earthquake.critical_kh is missing. A sliding block needs it. Add it.")
        for key, is_given in (
            ("earthquake.undrained", self.earthquake.undrained),
            ("required_factor", self.required_factor),
        ):
            if is_given:
                raise key_error(f"{key} is for a section, and a sliding block has none. Remove it.")
        return self
