"""cot-sim: test plans by simulating the allocation of organs."""
