"""What a spectral estimator returns."""

from dataclasses import dataclass, field
from functools import cached_property

from eegreview.core.signal import Floats
from eegreview.core.spectra import bands
from eegreview.core.spectra.peaks import Peak, Ripple, find_peaks


@dataclass(frozen=True, eq=False)
class Spectrum:
    frequencies_hz: Floats
    """Evenly spaced from 0."""
    density: Floats
    """One-sided, in µV²/Hz: its sum times the spacing is the variance. Welch's may have a row per channel."""
    ripple: Ripple = field(default_factory=Ripple)
    is_pseudo: bool = False
    """Only the places of its peaks mean anything, and it has no unit."""

    @cached_property
    def peaks(self) -> list[Peak]:
        """Of a single channel, strongest first."""
        return find_peaks(self.frequencies_hz, self.density, self.ripple)

    def strongest_peak(self, low_hz: float, high_hz: float) -> Peak | None:
        return next((peak for peak in self.peaks if low_hz <= peak.frequency_hz <= high_hz), None)

    def power(self, band: bands.Band) -> Floats:
        return bands.band_power(self.frequencies_hz, self.density, band)

    def relative_power(self, band: bands.Band) -> Floats:
        return bands.relative_power(self.frequencies_hz, self.density, band)

    @property
    def edge_hz(self) -> float | None:
        return bands.spectral_edge_hz(self.frequencies_hz, self.density)
