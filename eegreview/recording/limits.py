"""The most that a file may hold, each well above real use. Beyond them a file is taken to be damaged."""

MAX_CHANNELS = 4096
MAX_RATE_HZ = 1e6
MAX_DURATION_S = 366 * 86_400.0
MAX_RECORD_BYTES = 256 * 2**20
MAX_ANNOTATIONS = 2_000_000
MAX_TABLE_BYTES = 256 * 2**20
MAX_SAMPLE_TEXT_BYTES = 1024 * 2**20
