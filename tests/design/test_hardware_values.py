"""Equal `Hardware` values give the same core, and a copy means what its original does."""

import copy
import itertools
import pickle

import pytest

from allpass.design import Hardware, design_filter, parse_spec, quantise
from allpass.hdl import make_core

WRITTEN_DEFAULTS = [{"tune_bits": 12}, {"any_speed": False}, {"structure": "gathering"}, {"factor": 2}]
TOTAL_DELAY = {"kind": "fractional-delay", "passband": 0.3, "delay": [4, 20], "order": 2, "degree": 2}


def copies(hardware):
    yield hardware.model_copy()
    yield copy.deepcopy(hardware)
    yield pickle.loads(pickle.dumps(hardware))
    yield Hardware(**hardware.model_dump())
    yield Hardware(**dict(hardware))
    yield Hardware.model_validate_json(hardware.model_dump_json())
    yield parse_spec({"filter": TOTAL_DELAY, "hardware": hardware.model_dump()}).replace(name="b").hardware


@pytest.mark.parametrize("keys", [{}, *WRITTEN_DEFAULTS], ids=str)
def test_a_copy_is_equal_and_asks_for_the_same(keys):
    hardware = Hardware(**keys)
    for other in copies(hardware):
        assert (other, hash(other), repr(other)) == (hardware, hash(hardware), repr(hardware))
        assert (other.tune_bits, other.any_speed) == (12, False)
        assert other.given("tune_bits") == keys.get("tune_bits")
        assert other.given("any_speed") == keys.get("any_speed")


def test_a_default_that_asks_for_more_when_written_is_another_value():
    values = [Hardware(), *(Hardware(**keys) for keys in WRITTEN_DEFAULTS)]
    assert len(set(values)) == len(set(map(repr, values))) == len(values)
    assert Hardware().model_copy(update={"tune_bits": 12}) == Hardware(tune_bits=12)


def test_equal_values_give_the_same_core():
    found = quantise(design_filter(parse_spec({"filter": TOTAL_DELAY})))
    written = [{}, {"data_bits": 16, "channels": 1, "tune_bits": None}, *WRITTEN_DEFAULTS[:2]]
    cores = [(Hardware(**keys), make_core(found.design, found.bits, Hardware(**keys))) for keys in written]
    for (one, its_core), (other, other_core) in itertools.combinations(cores, 2):
        assert (one == other) == (its_core == other_core)
    assert cores[0] == cores[1]
