"""The files of graph libraries and solvers."""
