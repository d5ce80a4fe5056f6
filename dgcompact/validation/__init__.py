"""The compiled modules in ngspice against the reference solvers."""
