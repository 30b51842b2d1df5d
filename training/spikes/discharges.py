"""The discharges that the network learns to find: rougher and more varied than those it is measured on."""

from dataclasses import replace

import numpy as np

from eegreview.core.simulation.discharges import random_shape, scattered_times
from training.spikes.scene import hump


def _field(scene, centre, broad):
    """A bell, or a dipole at some depth and tilt; 1 at its largest electrode."""
    random = scene.random
    if scene.chance(0.6):
        field = scene.bell(centre, random.uniform(0.75, 1.5) if broad else random.uniform(0.27, 0.85))
        if scene.chance(0.25):
            field = field**0.5 * scene.bell(centre, 0.4) ** 0.15 if broad else 0.7 * field + 0.3 * field**0.3
        if scene.chance(0.1):
            field = field + random.uniform(0.3, 1) * scene.bell(centre * [-1, 1, 1], 0.6)
    else:
        offsets = scene.places - centre * (random.uniform(0.15, 0.5) if broad else random.uniform(0.35, 0.72))
        moment = centre + random.normal(0, random.choice((0.2, 0.6)), 3)
        field = offsets @ moment / np.linalg.norm(offsets, axis=1) ** 3
    field = scene.rough(field, 0.25)
    return field / field[np.abs(field).argmax()]


def _from_shape(scene):
    shape = random_shape(scene.random)
    shape = replace(shape, slow_height=shape.slow_height * scene.between(0.8, 1.5))
    return shape.sharp_part, shape.slow_part


def _from_bells(scene):
    random = scene.random
    rise_s = scene.between(0.005, 0.028)
    fall_s = min(rise_s * random.uniform(0.9, 2), 0.04)
    before, after = (max(random.uniform(-most / 2, most), 0) for most in (0.45, 0.9))
    trough_s, slow_s = fall_s * random.uniform(1.8, 3), random.uniform(0.035, 0.1)
    slow_at_s = 1.5 * fall_s + slow_s * random.uniform(1.2, 2.6)
    slow_height = random.uniform(0.2, 0.9) * scene.sign(0.6) * scene.chance(0.85 if rise_s < 0.015 else 0.95)
    return (
        lambda s: (
            hump(s, 0, rise_s, fall_s)
            - before * hump(s, -2.5 * rise_s, 1.5 * rise_s, rise_s)
            - after * hump(s, trough_s, fall_s, 1.8 * fall_s)
        ),
        lambda s: slow_height * hump(s, slow_at_s, slow_s, 1.15 * slow_s),
    )


def _triphasic(scene):
    """The blunter complex of many periodic discharges."""
    random = scene.random
    width_s, before, after = random.uniform(0.018, 0.042), random.uniform(0.2, 0.8), random.uniform(0.3, 0.8)
    return (
        lambda s: hump(s, 0, width_s, 1.3 * width_s) - before * hump(s, -2.3 * width_s, width_s, 0.7 * width_s),
        lambda s: -after * hump(s, 4 * width_s, 1.4 * width_s, 2.5 * width_s),
    )


class Focus:
    """Discharges that resemble each other. Each has a second part, a little apart in time and place."""

    def __init__(self, scene, near, periodic=False):
        random = scene.random
        self._scene, broad = scene, scene.chance(0.55 if periodic else 0.15)
        blunt = periodic and scene.chance(0.3)
        self._sharp, self._slow = (_triphasic if blunt else random.choice([_from_shape, _from_bells]))(scene)
        self._polarity = scene.sign(0.5 if blunt else 0.25 if periodic else 0.12)
        centre = scene.near(random.choice(near), random.choice((0.02, 0.2)))
        beside = centre + random.normal(0, 0.3, 3)
        self._field, self._beside = _field(scene, centre, broad), _field(scene, beside / np.linalg.norm(beside), broad)
        self._mixing = random.uniform(0, 0.6, 2) * scene.chance(0.6)
        self._lag_s = random.uniform(-0.01, 0.035)

    def add(self, peak_s, height_sd, until_s=np.inf):
        scene = self._scene
        times_s = scene.wave_s * np.exp(scene.random.normal(0, 0.1))
        late, slow_share = self._mixing
        field = scene.rough(self._field, 0.08)
        slow = (
            self._slow(times_s) * np.exp(scene.random.normal(0, 0.15)) * np.clip((until_s - scene.wave_s) / 0.08, 0, 1)
        )
        waves = np.outer(field, self._sharp(times_s)) + late * np.outer(
            self._beside, self._sharp(times_s - self._lag_s)
        )
        scale = self._polarity * height_sd * scene.sd_of(field) / np.abs(waves).max()
        scene.add(peak_s, scale * (waves + np.outer((1 - slow_share) * field + slow_share * self._beside, slow)))


def add_discharges(scene, near):
    """Adds none, scattered ones, periodic ones or runs of spike-and-wave near some electrodes. Returns their peaks."""
    random, kind = scene.random, scene.random.uniform()
    if kind < 0.2:
        return np.zeros(0)
    if kind < 0.8:
        foci = [Focus(scene, near) for _ in range(random.choice((1, 2, 12, 12)))]
        peaks_s = scattered_times(random, 0.5, scene.duration_s - 0.5, random.integers(1, 11), 0.9)
        for peak_s in peaks_s:
            random.choice(foci).add(peak_s, scene.between(2.7, 9) if scene.chance(0.85) else scene.between(8, 30))
        return peaks_s
    if kind < 0.94:
        intervals_s = scene.between(0.45, 2.2) * np.exp(random.normal(0, random.uniform(0, 0.25), 120))
        peaks_s = np.cumsum(np.maximum(intervals_s, 0.3))
    else:
        period_s = random.uniform(0.27, 0.45)
        starts_s = scattered_times(random, 0, scene.duration_s - 6, 3, 7)
        peaks_s = np.hstack([start_s + period_s * np.arange(random.integers(2, 15)) for start_s in starts_s])
    peaks_s = peaks_s[peaks_s < scene.duration_s]
    focus, height_sd = Focus(scene, near, periodic=kind < 0.94), scene.between(2.7, 16)
    for peak_s, until_s in zip(peaks_s, np.diff(peaks_s, append=np.inf), strict=True):
        focus.add(peak_s, height_sd * np.exp(random.normal(0, 0.2)), until_s)
    return peaks_s
