import pytest

from eegreview.recording.labels import Lead, recognise_channels

SCALP = ["Fp1", "Fp2", "C3", "C4", "O1", "O2"]


def recognised(*labels):
    return recognise_channels([Lead(label, 256) for label in labels])


@pytest.mark.parametrize(
    ("label", "kind", "electrode", "reference"),
    [
        ("EEG FP1-REF", "EEG", "Fp1", None),
        ("T3-LE", "EEG", "T7", None),
        ("Fc5.", "EEG", "FC5", None),
        ("POL T1", "EEG", "T1", None),
        ("EEG_F7", "EEG", "F7", None),
        ("FP1-F7", "EEG", "Fp1", "F7"),
        ("C3:M2", "EEG", "C3", "A2"),
        ("FCC5h", "EEG", None, None),
        ("EEG EKG-LE", "ECG", None, None),
        ("ECG1-REF", "ECG", None, None),
        ("VEOG", "EOG", None, None),
        ("LOC-A2", "EOG", None, None),
        ("Chin1", "EMG", None, None),
        ("POL $A1", "other", None, None),
        ("POL X1", "other", None, None),
        ("PHOTIC PH", "other", None, None),
    ],
)
def test_vendors_labels_are_recognised(label, kind, electrode, reference):
    channel = recognised(label, *SCALP)[0]
    assert (channel.kind.value, channel.electrode, channel.reference) == (kind, electrode, reference)


def test_a_grids_contacts_are_eeg_but_not_scalp_electrodes():
    channels = recognised(*(f"{row}{number}" for row in "AC" for number in range(1, 17)))
    assert {(channel.kind.value, channel.electrode) for channel in channels} == {("EEG", None)}


def test_a_reference_that_all_share_is_not_bipolar():
    assert {channel.reference for channel in recognised(*(f"{name}-Cz" for name in SCALP))} == {None}


def test_a_repeated_label_is_two_channels():
    names = [channel.name for channel in recognised("T8-P8", "T8-P8", "T8-P8 (2)", "")]
    assert names == ["T8-P8", "T8-P8 (3)", "T8-P8 (2)", "Channel 4"]


def test_spare_inputs_may_outnumber_the_scalp_electrodes():
    channels = recognised(*SCALP, *(f"POL X{number}-Ref" for number in range(1, 32)))
    assert [channel.name for channel in channels if channel.kind.value == "EEG"] == SCALP
