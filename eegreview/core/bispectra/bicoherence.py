"""Squared bicoherence: the share of the power at f1 + f2 that is phase-coupled to f1 and f2 (Kim and Powers 1979)."""

import numpy as np

from eegreview.core.bispectra.bispectrum import Bispectrum
from eegreview.core.bispectra.records import RecordParameters, Records
from eegreview.core.method import Measure
from eegreview.core.spectra.pieces import Pieces


def bicoherence(samples_uv: Pieces, rate_hz: float, parameters: RecordParameters) -> Bispectrum:
    records = Records.of(samples_uv, rate_hz, parameters)
    values = records.bicoherence * np.exp(1j * np.angle(records.mean_products))
    return Bispectrum.of(records, values, parameters.level, is_bicoherence=True)


METHOD = Measure(
    name="bicoherence",
    kind="bispectrum",
    title="Bicoherence",
    summary="Phase coupling from 0 to 1, whatever the amplitudes.",
    parameters=RecordParameters,
    recommended=True,
    caution="Any wave that is not a sine, such as an arched alpha rhythm or the ECG, is coupled to its own harmonics.",
    paper="Ranjan 1991; Kim and Powers 1979",
    departures="The printed index changes with the gain; this one does not.",
    measure=bicoherence,
)
