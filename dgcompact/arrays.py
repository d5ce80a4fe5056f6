"""The array type that the numerical code passes around."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
