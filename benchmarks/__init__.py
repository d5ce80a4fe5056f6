"""Speed and accuracy beside BSIM-CMG and BSIM-IMG, in one ngspice and one run."""
