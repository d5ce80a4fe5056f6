"""The ngspice adapter, model cards and testbenches."""
