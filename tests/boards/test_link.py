"""Whole top levels at their pins, with the real host code at the other end of the UART."""

import os
import select
import threading
from dataclasses import replace

import numpy as np
import pytest
from cores import core_of, design_of, random_matrix
from simulated_board import SimulatedSerial, simulate_top

from allpass.boards import BOARDS, CorruptFrameError, LinkTop, SilentPortError, WrongBuildError, check_board
from allpass.boards.link import protocol
from allpass.boards.link.host import Host
from allpass.design.errors import InputError, RequirementError

FAST = 1_500_000
"""Eight clocks a bit on the iCEBreaker, which is the link's limit and the quickest to simulate."""


def board(core, *, name="icebreaker", divider=1, baud=FAST, host_error=0.0, **damage):
    top = LinkTop(core, divider=divider, baud=baud)
    return SimulatedSerial(top, BOARDS[name].platform(), baud=baud * (1 + host_error), **damage)


@pytest.mark.parametrize(("name", "divider"), [("icebreaker", 1), ("ulx3s-85f", 2), ("tang-nano-9k", 5)])
def test_each_board_at_the_real_baud_rate(tiny, name, divider):
    port = board(tiny, name=name, divider=divider, baud=protocol.BAUD)
    assert check_board(tiny, port, samples=4).outputs == 4


def test_the_ulx3s_keeps_its_esp32_from_taking_over(tiny):
    simulator, pins = simulate_top(LinkTop(tiny), BOARDS["ulx3s-85f"].platform())

    async def watch(ctx):
        assert (ctx.get(pins["L2"].o), ctx.get(pins["L2"].oe)) == (1, 1)

    simulator.add_testbench(watch)
    simulator.run()


def matrix(order, degree, **options):
    return random_matrix(np.random.default_rng(order), order, degree, 5, **options)


HALF_BAND = np.array([[0.0, 0.46875, 0.0, -0.09375]])
CORES = {
    "three tunable channels": (design_of([matrix(3, 1)]), {"channels": 3, "tune_bits": 5}, 24),
    "folded and wide": (
        design_of([matrix(2, 2)], layout="allpass", tune_range=(-0.5, 0.25)),
        {"interval": 40, "data_bits": 32, "output_bits": "full"},
        8,
    ),
    "complex": (design_of([matrix(2, 0, is_complex=True)], layout="allpass", rotation=1.0), {}, 8),
    "decimator": (design_of([HALF_BAND]), {"rate": "decimate", "channels": 2}, 8),
    "synthesis bank": (
        design_of([HALF_BAND]),
        {"rate": "interpolate", "input_bands": 2, "channels": 2, "interval": 2},
        32,
    ),
}


@pytest.mark.parametrize("case", CORES)
def test_every_shape_of_stream(case):
    design, hardware, outputs = CORES[case]
    core = core_of(design, 5, **{"data_bits": 7} | hardware)
    assert check_board(core, board(core), samples=8).outputs == outputs


def test_full_frames_with_every_stimulus(tiny):
    assert Host(tiny, None, timeout=1).batch < 140
    result = check_board(tiny, board(tiny), samples=140)
    assert result.as_json()["outputs"] == 140


@pytest.mark.parametrize("error", [-0.02, 0.02])
def test_a_host_whose_clock_is_off(tiny, error):
    assert check_board(tiny, board(tiny, baud=1_100_000, host_error=error), samples=12).outputs == 12


def test_recovers_from_an_interrupted_run(tiny):
    port = board(tiny)
    check_board(tiny, port, samples=5)
    port.write(protocol.encode(protocol.SAMPLES, b"\x11\x02" * 3)[:-4] + bytes([protocol.ESCAPE]))
    assert check_board(tiny, port, samples=5).outputs == 5


def test_flags_and_escapes_inside_frames():
    delay = core_of(design_of([np.zeros((1, 1))], layout="allpass"), 1, data_bits=8)
    host = Host(delay, board(delay), timeout=1)
    host.restart()
    values = [
        protocol.FLAG,
        protocol.ESCAPE,
        protocol.FLAG ^ 0x20,
        protocol.ESCAPE,
        protocol.ESCAPE ^ 0x20,
        0,
    ]
    assert [output[0] for output in host.process([value] for value in values)] == [0, *values[:-1]]


@pytest.mark.parametrize(
    "frame",
    [
        protocol.encode(protocol.SAMPLES, bytes(protocol.MAX_PAYLOAD + 1)),
        protocol.encode(ord("?")),
        b"\x7e\xff\xff\x7e",
    ],
    ids=["too long", "unknown", "only a CRC"],
)
def test_the_board_rejects_what_is_no_request(tiny, frame):
    port = board(tiny)
    port.write(frame)
    assert b"".join(iter(port.read, b"")) == protocol.encode(protocol.REJECTED)


def flip(at):
    return lambda index, byte: byte ^ 4 if index == at else byte


def test_a_damaged_request(tiny):
    with pytest.raises(CorruptFrameError, match="request failed its CRC"):
        check_board(tiny, board(tiny, to_board=flip(10)), samples=4)


def test_a_damaged_reply(tiny):
    with pytest.raises(CorruptFrameError, match="reply failed its CRC"):
        check_board(tiny, board(tiny, from_board=flip(13)), samples=4)


def other_than(core):
    return core_of(
        design_of([np.array([[0.0, 0.25], [0.25, 0.0]])]), 3, data_bits=6, tune_bits=core.tune_bits
    )


def test_another_build(tiny):
    with pytest.raises(WrongBuildError, match=protocol.fingerprint(tiny).hex()):
        check_board(tiny, board(other_than(tiny)))


def test_a_wrong_bit_is_a_failed_requirement(tiny, monkeypatch):
    claimed = protocol.fingerprint(tiny)
    with monkeypatch.context() as patch:
        patch.setattr(protocol, "fingerprint", lambda _: claimed)
        impostor = board(other_than(tiny))
    with pytest.raises(RequirementError, match=r"differs from the golden model at output \d+ of channel 0"):
        check_board(tiny, impostor, samples=12)


def test_the_fingerprint_ignores_what_the_hardware_does_not_depend_on(tiny):
    same = replace(tiny, clock_mhz=10.0, design=replace(tiny.design, metrics={"error": 0.1}))
    assert protocol.fingerprint(same) == protocol.fingerprint(tiny)
    assert protocol.fingerprint(replace(tiny, channels=2)) != protocol.fingerprint(tiny)


def test_a_clock_too_slow_for_the_baud_rate(tiny):
    with pytest.raises(InputError, match="baud = 115200 must be from 1 to 75000"):
        board(tiny, divider=20, baud=115_200)


@pytest.fixture
def terminal():
    """Opens a pseudo-terminal whose far end gives `answer(request)`, and returns the device's name."""
    far, near = os.openpty()
    done = threading.Event()
    threads = []

    def serve(answer):
        while not done.is_set():
            if select.select([far], [], [], 0.02)[0]:
                os.write(far, answer(os.read(far, 4096)))

    def start(answer):
        threads.append(threading.Thread(target=serve, args=(answer,)))
        threads[0].start()
        return os.ttyname(near)

    yield start
    done.set()
    for thread in threads:
        thread.join()
    os.close(far)
    os.close(near)


def test_through_pyserial(tiny, terminal):
    port = board(tiny)

    def answer(request):
        port.write(request)
        return b"".join(iter(port.read, b""))

    assert check_board(tiny, terminal(answer), samples=8, timeout=120).outputs == 8


def test_a_silent_port(tiny, terminal):
    with pytest.raises(SilentPortError, match="does not answer"):
        check_board(tiny, terminal(lambda request: b""), timeout=0.2)


@pytest.mark.parametrize(
    ("answer", "reason"),
    [
        (lambda request: request, "only echoes"),
        (lambda request: b"login: ", "is no frame"),
        (lambda request: b"\x7er1", "broke off|failed its CRC"),
    ],
)
def test_something_else_on_the_port(tiny, terminal, answer, reason):
    with pytest.raises(CorruptFrameError, match=reason):
        check_board(tiny, terminal(answer), timeout=1)


def test_a_port_that_does_not_exist(tiny, tmp_path):
    with pytest.raises(InputError, match="can't be opened"):
        check_board(tiny, tmp_path / "ttyUSB9")
