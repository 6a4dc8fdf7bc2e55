"""Speed and memory against their targets. Run by `make bench`."""
