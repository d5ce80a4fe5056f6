"""Impact ionisation and its noise, on a short device with the other effects on."""

import numpy as np
import pytest

from dgcompact.physics.constants import Q
from dgcompact.spice.modules import compiled, instance_line, model_line
from dgcompact.spice.ngspice import simulate
from tests.bench import in_ngspice
from tests.model.test_smoothness import realistic, roughness

IONISING = {"iimod": 1, "alpha0": 2e-8, "alpha1": 1.5, "beta0": 2.5}
pytestmark = pytest.mark.parametrize(("module", "sign"), [("dgsym", 1), ("dgasym", -1)])


def test_the_excess_current_follows_chynoweths_law_past_vdsat(module, sign):
    vg, vd = sign * np.array([[0.2], [0.9]]), sign * np.array([1.4, 1.8, 2.4])
    plain = in_ngspice(realistic(module, 3, sign), vg, vd, outputs=["vdsat"])
    found = in_ngspice(realistic(module, 3, sign, **IONISING), vg, vd)
    past = sign * (vd - plain.vdsat)
    law = (2e-8 / 20e-9 + 1.5) * past * np.exp(-2.5 / past)
    assert found.id / plain.id - 1 == pytest.approx(law, rel=0.02)
    assert found.currents[2] == pytest.approx(-found.id)


def test_it_is_odd_smooth_and_finite(module, sign):
    device = realistic(module, 3, sign, **IONISING | {"beta0": 0})
    vx = 0.005 * np.polynomial.chebyshev.chebpts1(24)
    for current in in_ngspice(device, sign * np.array([[0.1], [0.9]]), vx, -vx).id:
        assert current == pytest.approx(-current[::-1], rel=1e-8, abs=0)
        assert roughness(current) < 1e-10
    vg, vd = np.meshgrid(*[[-50, -1, 0, 1, 50]] * 2)
    found = in_ngspice(device.replace(beta0=100), vg, vd, excite=0)
    assert np.isfinite([found.currents, found.admittance]).all()


def test_the_noise_is_the_channels_multiplied_plus_the_avalanches_own(module, sign):
    def drain(**card):
        device = realistic(module, 3, sign, **card)
        lines = ["noise", model_line("card", device), instance_line("1", "dg00", "card", device)]
        lines += [f"vg g 0 {0.7 * sign} ac 1", f"vd d 0 {2 * sign}", "h out 0 vd 1"]
        commands = ["op", "noise v(out) vg lin 1 1k 1k"]
        steady, noise, *_ = simulate("\n".join(lines), commands, [compiled(module)]).analyses
        return abs(steady["i(vd)"][0]), noise["onoise_spectrum"][0] ** 2

    (current, density), (multiplied, found) = drain(), drain(**IONISING)
    gain = multiplied / current
    assert gain > 1.3
    expected = gain**2 * density + 2 * Q * current * gain * (gain - 1)
    assert found == pytest.approx(expected, rel=1e-3, abs=0)
