"""The valleys' weights in wave penetration, from the film solver with finite barriers."""

from dgcompact.calibration.long_channels import Draw, against_the_film
from dgcompact.calibration.refit import Case, Recipe


def case(number: int) -> Case:
    draw, module = Draw(number), ("dgsym", "dgasym")[number % 2]
    device = draw.device(module, barrier=draw.between(2.5, 4.5), mox=draw.between(0.3, 0.55))
    return against_the_film(module, device, draw.temperature(), draw.back_bias(device))


RECIPE = Recipe("penetration", "wave", case, 32)
STEPS, calibrate = RECIPE.steps, RECIPE.calibrate
