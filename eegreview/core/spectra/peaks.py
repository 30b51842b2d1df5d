"""The peaks of one channel's spectrum, told from the ripple that chance puts on an estimate."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import scipy

from eegreview.core.signal import Floats
from eegreview.core.spectra.bands import Band, band_power

LOWEST_PEAK_HZ = 0.5
_BROAD_SD_HZ = 0.7
_NARROW_RISE_SDS = 5.5
_BROAD_RISE_SDS = 4.0
_LEAST_RISE = 0.01
_LEAST_SHARE = 1e-3
_POINTS_PER_CELL = 8


@dataclass(frozen=True)
class Peak:
    frequency_hz: float
    """The centre of the part above half height, which chance moves much less than the highest point."""
    power: float
    """In µV², from the trough on one side to the trough on the other."""
    bandwidth_hz: float
    """The full width at half power, or as far as a trough that comes first."""
    share: float
    """Of the whole spectrum's power, from 0 to 1."""
    density: float
    """At the highest point, in µV²/Hz."""


@dataclass(frozen=True)
class Ripple:
    """What chance does to an estimate. A model's spectrum has none."""

    relative_sd: float = 0.0
    width_hz: float = 0.0
    """Estimates this far apart are independent."""


def find_peaks(frequencies_hz: Floats, density: Floats, ripple: Ripple) -> list[Peak]:
    """Strongest first. Peaks under 0.5 Hz or with under a thousandth of the power above that are left out."""
    if not density.max() > 0:
        return []
    density = np.maximum(density, 1e-14 * density.max())
    step_hz = float(frequencies_hz[1] - frequencies_hz[0])
    tops = _narrow_tops(density, ripple)
    if ripple.relative_sd:
        tops = sorted({*tops, *_broad_tops(density, ripple, step_hz, tops)})
    troughs = [low + int(np.argmin(density[low : high + 1])) for low, high in pairwise([0, *tops, len(density) - 1])]
    peaks = [_describe(frequencies_hz, density, low, high) for low, high in pairwise(troughs) if high - low > 1]
    least_power = _LEAST_SHARE * band_power(frequencies_hz, density, Band("", LOWEST_PEAK_HZ, math.inf))
    kept = [peak for peak in peaks if peak.frequency_hz >= LOWEST_PEAK_HZ and peak.power >= least_power]
    return sorted(kept, key=lambda peak: -peak.power)


def _narrow_tops(density: Floats, ripple: Ripple) -> list[int]:
    least_rise = max(_NARROW_RISE_SDS * _log_sd(ripple.relative_sd), _LEAST_RISE)
    return list(scipy.signal.find_peaks(np.log(density), prominence=least_rise)[0])


def _broad_tops(density: Floats, ripple: Ripple, step_hz: float, narrow_tops: list[int]) -> list[int]:
    """Low, wide humps, which stand out only when the ripple is smoothed away."""
    smooth = np.log(scipy.ndimage.gaussian_filter1d(density, _BROAD_SD_HZ / step_hz, mode="mirror"))
    averaged = math.hypot(1, 2 * math.sqrt(math.pi) * _BROAD_SD_HZ / ripple.width_hz)
    sd = _log_sd(ripple.relative_sd / math.sqrt(averaged))
    tops = scipy.signal.find_peaks(smooth, prominence=sd)[0].tolist()
    troughs = [low + int(np.argmin(smooth[low : high + 1])) for low, high in pairwise([0, *tops, len(smooth) - 1])]
    reach = round(6 * _BROAD_SD_HZ / step_hz)
    found = []
    for top, (low, high) in zip(tops, pairwise(troughs), strict=True):
        low, high = max(low, top - reach), min(high, top + reach)
        # The rise is taken from the line between the troughs, since EEG peaks sit on a falling background.
        rise = smooth[top] - np.interp(top, [low, high], smooth[[low, high]])
        if rise > _BROAD_RISE_SDS * sd and not any(low <= narrow <= high for narrow in narrow_tops):
            found.append(top)
    return found


def _log_sd(relative_sd: float) -> float:
    """The SD of the logarithm of a chi-squared estimate."""
    return math.sqrt(scipy.special.polygamma(1, relative_sd**-2)) if relative_sd else 0.0


def _describe(frequencies_hz: Floats, density: Floats, low: int, high: int) -> Peak:
    fine_hz = np.linspace(frequencies_hz[low], frequencies_hz[high], _POINTS_PER_CELL * (high - low) + 1)
    fine = np.interp(fine_hz, frequencies_hz, density)
    top = int(np.argmax(fine))
    half_height = (fine[top] + max(fine[0], fine[-1])) / 2
    excess = np.maximum(fine - half_height, 0)
    centre_hz = np.average(fine_hz, weights=excess) if excess.any() else fine_hz[top]
    power = float(band_power(frequencies_hz, density, Band("", fine_hz[0], fine_hz[-1])))
    return Peak(
        frequency_hz=float(centre_hz),
        power=power,
        bandwidth_hz=float(np.count_nonzero(fine >= fine[top] / 2) * (fine_hz[1] - fine_hz[0])),
        share=power / float(density.sum() * (frequencies_hz[1] - frequencies_hz[0])),
        density=float(fine[top]),
    )
