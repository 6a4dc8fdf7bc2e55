"""The method for networks whose center sets are too many to list. Only this package uses numba."""
