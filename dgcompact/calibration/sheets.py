"""The rough film of body doping and poly depletion, from the charge of the film solver."""

from dgcompact.calibration.long_channels import Draw, against_the_film
from dgcompact.calibration.refit import Case, Recipe


def case(number: int) -> Case:
    """A doped film or poly gates, on either module. One case in four is classical."""
    draw, module = Draw(number), ("dgsym", "dgasym")[number % 2]
    if number % 3:
        name, card = "doped film", {"nbody": draw.between(2e23, 5e24)}
    else:
        name, card = "poly gates", {"ngate": draw.between(5e25, 3e26)}
    device = draw.device(module, qmmod=0 if number % 8 in (2, 3) else 3, **card)
    return against_the_film(name, device, draw.temperature(), draw.back_bias(device))


RECIPE = Recipe("sheets", "sheet", case, 48)
STEPS, calibrate = RECIPE.steps, RECIPE.calibrate
