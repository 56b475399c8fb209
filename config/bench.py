"""The [bench] table of a config: how the optical bench scans, and how its balance weighs."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .section import Section

Angles = Annotated[list[Annotated[float, Field(ge=0, le=85)]], Field(min_length=1)]
_MAX_STEPS = 20_000


class BenchSettings(Section):
    """The [bench] table. Wavelengths are in nm, and angles in degrees from normal incidence."""

    first_nm: float = Field(default=350, gt=0)
    """Where a sphere scan begins."""
    last_nm: float = Field(default=1100, gt=0)
    """Where a sphere scan ends."""
    step_nm: float = Field(default=10, ge=0.1)
    """The step of a sphere scan."""
    polarisations: list[Literal["s", "p", "none"]] = Field(default=["none"], min_length=1)
    """Either ["none"] without a polariser, or ["s", "p"]."""
    front_angles: Angles = [0]
    """Degrees of incidence at the front port, which measures τ."""
    centre_angles: Angles = [10, 20, 30, 45, 60, 75]
    """Degrees on the centre mount, which measures τ + ρ."""
    fibre_angles: Angles = [0]
    """Degrees for the fibre spectrometers."""
    calibration_hours: float = Field(default=2, gt=0)
    """A calibration or reference older than this is stale, and is taken again."""
    closing_calibration: bool = True
    """Whether to calibrate after a scan too, so that the lamp's drift can be taken out."""
    filter_step_nm: float | None = 550
    """Where a change of filter may leave a step."""
    spectra: int = Field(default=3, ge=1, le=100)
    """Spectra at each step of the field sequence."""
    weighings: int = Field(default=3, ge=1, le=20)
    """How often each thing is weighed."""
    readability_mg: float = Field(default=0.1, gt=0)
    """The balance's last digit."""
    settle_s: float = Field(default=5, ge=1)
    """How long the balance must stay within one digit."""
    weighing_timeout_s: float = Field(default=90, gt=0)
    """After this, a balance that has not settled counts as unstable."""

    @model_validator(mode="after")
    def _runs_upward(self) -> Self:
        if self.first_nm > self.last_nm or (self.last_nm - self.first_nm) / self.step_nm > _MAX_STEPS:
            raise ValueError(f"first_nm must not be above last_nm, with at most {_MAX_STEPS:,} steps between them.")
        return self

    @property
    def wavelengths(self) -> list[float]:
        """Those of a sphere scan [nm], from `first_nm` up to and including `last_nm`."""
        count = int((self.last_nm - self.first_nm) / self.step_nm + 1e-9) + 1
        return [round(self.first_nm + step * self.step_nm, 3) for step in range(count)]
