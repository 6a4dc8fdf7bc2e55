"""cot-report: compare plans in tables, maps and charts."""
