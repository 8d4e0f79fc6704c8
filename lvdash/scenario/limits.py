"""Limits on a scenario, each set above classroom use. docs/formats.md lists them for users."""

MAX_MAGNITUDE = 1e30
"""Products of several such values still fit a float."""

MAX_DURATION = 1e6
MIN_DURATION = 1e-9

MAX_STARTS = 30
"""More orbits than this cannot be told apart."""

MAX_NAME_LENGTH = 60

DEFAULT_POINTS = 1001
MAX_POINTS = 100_001
MAX_CELLS = 2_000_000
"""Rows times columns of one table of results, about 40 MB of CSV."""

MAX_SCENARIO_BYTES = 2_000_000
"""A community of 200 species at full precision takes about 1 MB."""

MAX_QUERY_LENGTH = 1800
"""Longer links go in the fragment, which never reaches a server's request line (gunicorn: 4094 bytes)."""
