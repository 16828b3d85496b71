"""The operators and iterations that the solvers are built from."""
