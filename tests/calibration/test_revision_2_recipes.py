"""The recipes of revision 2 cover their files, and mend a constant that has gone astray."""

import pytest

from dgcompact.calibration import edge_charge, short_channel_2, transistor_fit
from dgcompact.calibration.transistor_samples import FITTED, UNSEEN, sample
from dgcompact.model.constants import coefficients


@pytest.mark.parametrize(
    ("recipe", "prefix", "name"),
    [(short_channel_2, "sce2", "relief"), (edge_charge, "edge", "inner")],
)
def test_a_fit_finds_the_stored_constant_again_on_unseen_devices(recipe, prefix, name):
    stored = coefficients(recipe.__name__.rpartition(".")[2])
    assert recipe._START.keys() == stored.keys()
    assert not set(FITTED) & set(UNSEEN)
    curves, astray = [sample(number) for number in UNSEEN[:3:2]], {name: 1.6 * stored[name]}
    found = transistor_fit.fit(curves, recipe.errors, prefix, astray, {})
    before, after = (
        transistor_fit.largest(curves, recipe.errors, prefix, each).max()
        for each in (astray, found)
    )
    assert after < min(1, 0.6 * before)
    assert found[name] == pytest.approx(stored[name], rel=0.2)
