"""Principal components by singular value decomposition (Quintero-Rincón et al., 11.4.5.1–2)."""

import numpy as np

from eegreview.core.cleaning.components.decomposition import (
    ComponentParameters,
    Decomposition,
    component_grid,
    decompose,
    remove_components,
)
from eegreview.core.method import Cleaner, Sampler


def fit(sampler: Sampler, parameters: ComponentParameters) -> Decomposition:
    return decompose(sampler, parameters, lambda pieces, _rate_hz: np.eye(len(pieces[0])))


METHOD = Cleaner(
    name="svd",
    title="Principal components (SVD)",
    summary="Removes the principal components that look like artifacts; it suits those far larger than the EEG.",
    parameters=ComponentParameters,
    group="Mixed artifacts",
    caution="Principal components mix artifact with EEG of like size, so frontal EEG goes with the blinks.",
    paper="Quintero-Rincón, D'Giano and Batatia",
    departures="The paper does not say which components to discard; here their spectra and fields suggest it.",
    grid=component_grid,
    fit=fit,
    clean=remove_components,
)
