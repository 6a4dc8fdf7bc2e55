"""The one set of tables that every format shows."""
