"""The formulation as Savaşer, Kınay, Kara and Cay (2018) print it. Only this package uses cvxpy."""
