from dgcompact.physics.gate_stack import GateStack
from dgcompact.studies import leakage


def test_an_inverter_at_rest_draws_most_through_sio2_and_least_without_gate_leakage():
    without, oxide, high_k = (power.mean() for power in leakage.static_powers().values())
    assert 0 < without < high_k < oxide / 100


def test_with_the_input_high_the_power_is_at_least_that_of_the_n_channels_area():
    stack = GateStack(1e-9)
    channel = 0.8 * leakage.model_densities([stack])[0] * 2 * 1e-6 * 30e-9
    assert channel < leakage.static_power(stack, igmod=1)[1] < 10 * channel
