"""Limits on a table, which is held in memory whole."""

from haunch.study.limits import MAX_AXIS_VALUES

MAX_ROWS = MAX_AXIS_VALUES
MAX_CELLS = 20_000_000
MAX_TABLE_BYTES = 100_000_000
MAX_UNZIPPED_BYTES = 500_000_000
SAMPLE_ROWS = 500  # The delimiter and the header are told from this many rows.
