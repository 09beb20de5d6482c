"""How a fit treats one curve: its noise, its baseline, its outliers, and what its velocities measure."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from ..system.base import AnyCase, Number, Part, SettingError, setting


class Treatment(Part):
    """The keys of one data file that concern the fit, and not the reading."""

    noise: Annotated[Literal["given", "scale", "jitter", "red"] | None, AnyCase] = setting(
        "How the errors are treated: `given` takes them as true; `scale` fits a factor on them; `jitter` fits a term "
        "added in quadrature; `red` fits jitter and a Gaussian process in time. Left out, it is `given`, or `scale` "
        "for a file without errors.",
        None,
    )
    baseline: int | None = setting(
        "The degree of a polynomial in time that takes up slow trends. Each stretch between long gaps has its own.",
        None,
        ge=0,
        le=12,
    )
    clip: Number | None = setting(
        "Leave out points more than this many standard deviations from the model.", None, ge=2
    )
    velocity: Annotated[Literal["centroid", "keplerian", "peak"] | None, AnyCase] = setting(
        "What the velocities measure: the line's `centroid`; `keplerian`, the star's centre of mass; or the line's "
        "`peak`, as a cross-correlation does. Left out, it is `centroid`.",
        None,
    )
    line_width: Number | None = setting(
        "For velocity: peak, the Gaussian sigma of the line and the spectrograph together, without the rotation.",
        None,
        unit="km / s",
        gt=0,
    )

    calibrated: Annotated[Literal["vega", "ab"] | None, AnyCase] = setting(
        "The scale, `vega` or `ab`, that these magnitudes are calibrated on. They then tie the system's luminosity to "
        "its distance.",
        None,
    )
    calibration_error: Number | None = setting(
        "The error of that calibration and of the models' fluxes together. Left out, it is 0.03.",
        None,
        unit="mag",
        gt=0,
    )

    @model_validator(mode="after")
    def _peak_has_a_width(self) -> Self:
        if self.velocity == "peak" and self.line_width is None:
            remedy = "is missing; velocity: peak needs the width of the line and the instrument, as a sigma in km/s."
            raise SettingError(("line_width", remedy))
        if self.velocity != "peak" and self.line_width is not None:
            raise SettingError(("line_width", "applies only to velocity: peak."))
        return self
