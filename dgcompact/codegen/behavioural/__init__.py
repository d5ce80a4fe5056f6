"""A module printed as a subcircuit of B-sources, for an ngspice that cannot load OSDI."""
