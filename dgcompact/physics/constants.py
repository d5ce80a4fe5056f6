"""Physical constants (CODATA 2018) and the silicon defaults, in SI units."""

Q = 1.602176634e-19  # elementary charge, C
KB = 1.380649e-23  # Boltzmann constant, J/K
HBAR = 1.054571817e-34  # reduced Planck constant, J s
M0 = 9.1093837015e-31  # electron rest mass, kg
EPS0 = 8.8541878128e-12  # vacuum permittivity, F/m
ZERO_CELSIUS = 273.15  # K

EPSR_SI = 11.7
EPSR_SIO2 = 3.9
AFFINITY_SI = 4.05  # eV
BAND_GAP_SI = 1.12  # eV at 300 K
OXIDE_MASS = 0.5  # tunnelling mass in SiO2, units of M0


def thermal_voltage(temp: float) -> float:
    """kT/q in volts at `temp` kelvin."""
    return KB * temp / Q
