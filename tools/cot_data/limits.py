"""How much cot-data reads and stores. docs/tables.md lists the same figures."""

MOST_FILE_BYTES = 256 * 2**20
MOST_TABLE_BYTES = 64 * 2**20
MOST_UNPACKED_BYTES = 512 * 2**20
MOST_SHEET_CELLS = 25_000_000
MOST_LINE_CHARACTERS = 2_000_000
MOST_TRAVEL_LINES = 20_000_000
# Just above the rows of an Excel sheet, which it may export empty.
MOST_TABLE_LINES = 1_100_000
MOST_TABLE_ROWS = 500_000
MOST_TABLE_CELLS = 10_000_000
MOST_STORED_TIMES = 5_000_000

# The header must be among this many rows that are not blank.
HEADER_ROWS = 60
# Up to this many places, times to every place are stored, so that a what-if can open a center anywhere.
SMALL_NETWORK = 500
