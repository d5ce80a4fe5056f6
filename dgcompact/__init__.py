"""A quantum-corrected compact model of the double-gate MOSFET."""
