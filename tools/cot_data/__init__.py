"""cot-data: start a study from tables, and change or export one."""
