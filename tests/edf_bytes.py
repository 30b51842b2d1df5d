"""Builds EDF and BDF files byte by byte, flaws included, without the writer under test."""

import numpy as np

MAIN = {"patient": 80, "recording": 80, "date": 8, "time": 8, "size": 8, "variant": 44, "records": 8, "duration": 8}
PER_SIGNAL = {"label": 16, "transducer": 80, "unit": 8, "low": 8, "high": 8, "digital_low": 8, "digital_high": 8}
PER_SIGNAL |= {"prefiltering": 80, "samples": 8, "reserved": 32}
USUAL = {"unit": "uV", "low": -3276.8, "high": 3276.7, "digital_low": -32768, "digital_high": 32767}


def channel(label, per_record=100, records=4, height=500, **fields):
    """By default a 50 µV sine of five cycles a record, in steps of 0.1 µV."""
    digital = np.round(height * np.sin(2 * np.pi * 5 * np.arange(records * per_record) / per_record)).astype(int)
    return {**USUAL, "label": label, "samples": per_record, "digital": digital.reshape(records, -1), **fields}


def annotation_signal(stamps, texts=None, label="EDF Annotations"):
    """`texts` holds, by record, the bytes that follow the time stamp. A stamp of None is left out."""
    rows = [
        (b"" if stamp is None else f"+{stamp}\x14\x14\0".encode()) + (texts or {}).get(record, b"")
        for record, stamp in enumerate(stamps)
    ]
    width = max(map(len, rows)) // 6 * 6 + 6
    return {**USUAL, "label": label, "unit": "", "rows": [row.ljust(width, b"\0") for row in rows]}


def edf_bytes(*signals, bdf=False, **fields):
    width, stored = 3 if bdf else 2, []
    for signal in signals:
        if "rows" in signal:
            signal.setdefault("samples", len(signal["rows"][0]) // width)
            stored.append(signal["rows"])
        else:
            quads = signal["digital"].astype("<i4")[..., None].view(np.uint8)
            stored.append([row[:, :width].tobytes() for row in quads])
    main = {"patient": "X X X X", "recording": "Startdate 02-JAN-2020 X X X", "date": "02.01.20", "time": "10.00.00"}
    main |= {"size": 256 * (len(signals) + 1), "records": len(stored[0]), "duration": 1, "count": len(signals)}
    main |= {"variant": ("BDF+C" if bdf else "EDF+C") * any("rows" in signal for signal in signals)} | fields
    cells = [(main[name], size) for name, size in (MAIN | {"count": 4}).items()]
    cells += [(signal.get(name, ""), size) for name, size in PER_SIGNAL.items() for signal in signals]
    header = b"".join((each if isinstance(each, bytes) else str(each).encode()).ljust(size) for each, size in cells)
    return (b"\xffBIOSEMI" if bdf else b"0       ") + header + b"".join(map(b"".join, zip(*stored, strict=True)))


def write_edf(path, *signals, **fields):
    path.write_bytes(edf_bytes(*signals, **fields))
    return path


def samples_of(recording, index=0):
    """A channel's values, with the gaps closed."""
    return np.concatenate([piece.samples_uv[0] for piece in recording.read(0, recording.duration_s, [index])])
