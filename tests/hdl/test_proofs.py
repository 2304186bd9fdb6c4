"""Proofs by induction that the control logic loses no sample, doubles none, and holds its output still.

The datapath's arithmetic is replaced by a serial number, which its own clockwork carries along.
"""

import pytest
from amaranth import Assert, Cat, Const, Elaboratable, Module, Mux, Signal
from proving import proof_log

from allpass.hdl.folded.sequencer import Sequencer
from allpass.hdl.streams.flow import Buffer, Flow, Timing
from allpass.hdl.timeline import Timeline

CORES = {
    "parallel": {},
    "interleaved": {"channels": 3},
    "slow": {"period": 3},
    "shared multipliers": {"period": 2, "aligned": True},
    "folded": {"period": 3, "aligned": True, "delay": 8},
    "decimator": {"takes": 2, "lead": 1, "period": 2},
    "decimator with channels": {"takes": 2, "lead": 1, "channels": 2},
    "decimator by 4": {"takes": 4, "lead": 3, "channels": 2, "interval": 2, "period": 4},
    "interpolator": {"gives": 2, "period": 2, "channels": 2},
    "interpolator by 4": {"gives": 4, "period": 4},
}


class Numbered(Elaboratable):
    def __init__(self, name):
        self.timing = timing = Timing(**{"channels": 1, "delay": 3} | CORES[name])
        self.folded = name == "folded"
        # Twice as many numbers as steps can be under way.
        self.bits, self.word_bits = timing.credits.bit_length(), (timing.gives - 1).bit_length()
        self.flow = Flow(timing, self.bits + self.word_bits)

    def place(self, m, step, frames, first=0):
        """The channel, the frame of the step, and channel 0's number: now, and after one more transfer."""
        channels = self.timing.channels
        now = Signal(range(channels + 1)), Signal(range(frames + 1), init=first), Signal(self.bits)
        channel, frame, number = now
        last_channel, last_frame = channel == channels - 1, frame == frames - 1
        after = (
            Mux(last_channel, 0, channel + 1),
            Mux(last_channel, Mux(last_frame, 0, frame + 1), frame),
            number + Mux(last_channel & last_frame, channels, 0),
        )
        with m.If(step):
            m.d.sync += [each.eq(value) for each, value in zip(now, after, strict=True)]
        m.d.comb += Assert((channel < channels) & (frame < frames))
        return now, after

    def elaborate(self, platform):
        m = Module()
        m.submodules.flow = flow = self.flow
        timing, o, buffer, bits = self.timing, flow.o, flow.buffer, self.bits

        taken = flow.i_valid & flow.i_ready
        (channel, frame, _), _ = self.place(m, taken, timing.takes, timing.lead)
        m.d.comb += Assert((frame == flow.frame) & (flow.channel == (channel if timing.takes > 1 else 0)))
        ends_step = frame == timing.takes - 1
        m.d.sync += (sent := Signal(bits)).eq(sent + (taken & ends_step))
        clockwork = Timeline(m, flow.launch, timing.period)
        if self.folded:
            clockwork = Sequencer(m, flow.launch, timing.period, overlap=2)
        for word in range(timing.gives):
            result = Cat(clockwork.carry(sent, 0, timing.delay + word), Const(word, self.word_bits))
            writing = clockwork.strobe(timing.delay + word)
            with m.If(writing):
                m.d.comb += [flow.write.eq(1), flow.result.eq(result)]

        given, following = self.place(m, o.valid & o.ready, timing.gives)
        channel, word, number = given
        stalled, before = Signal(), Signal(len(o.payload) + 1)
        m.d.sync += [stalled.eq(o.valid & ~o.ready), before.eq(Cat(o.payload, flow.last))]
        m.d.comb += [
            Assert(~stalled | o.valid & (Cat(o.payload, flow.last) == before), "the output holds still"),
            Assert(~o.valid | (o.payload[:bits] == (number + channel)[:bits]), "in order, once each"),
            Assert(~o.valid | (o.payload[bits:] == word), "an interpolator's results take turns"),
            Assert(~o.valid | (flow.last == (channel == timing.channels - 1)), "the last channel is marked"),
        ]

        # No sample is lost: each is in the buffer after a fixed time, and is offered until it is taken.
        under_way = Signal(timing.delay + timing.gives - 1)
        m.d.sync += under_way.eq(Cat(taken & ends_step, under_way))
        channel, word, number = (Mux(o.valid, *pair) for pair in zip(following, given, strict=True))
        freed = number + Mux(word == timing.gives - 1, channel, 0)
        owed, stored = (sent - freed)[:bits], (buffer.head - freed)[:bits]
        whole, partly = (buffer.head - number)[:bits], buffer.head_word != 0
        m.d.sync += (was_there := Signal()).eq(whole + (partly & (word == 0)) > channel)
        m.d.comb += [
            Assert(flow.write == under_way[timing.delay - 1 :].any()),
            Assert(buffer.head_word == sum(i * bit for i, bit in enumerate(under_way[timing.delay - 1 :]))),
            Assert(buffer.begun == ((buffer.head + partly)[:bits] if timing.gives > 1 else 0)),
            Assert(sum(under_way) + stored == owed),
            Assert(~was_there | o.valid),
            Assert((buffer.channel == channel) & (buffer.tail_word == word)),
            Assert(buffer.tail == (number + channel)[:bits]),
            Assert(whole + partly >= Mux(word == 0, channel, timing.channels)),
            Assert(whole >= Mux(word > 1, timing.channels, Mux(word == 1, channel, 0))),
            Assert(flow.owed == owed + buffer.released),
            Assert(flow.owed + (flow.i_ready & ends_step) <= timing.credits),
        ]
        for step in range(timing.credits):
            # The one number from `freed` on whose results lie in this place of the RAM.
            ahead = (step - freed)[: bits - 1]
            for word in (Const(each, self.word_bits) for each in range(timing.gives)):
                port = buffer.memory.read_port(domain="comb")
                written = (ahead < stored) | (ahead == stored) & (word < buffer.head_word)
                m.d.comb += port.addr.eq(Cat(word, Const(step, bits)))
                m.d.comb += Assert(~written | (port.data == Cat((freed + ahead)[:bits], word)))
        return m


def prove(name, folder):
    top = Numbered(name)
    depth = top.timing.delay + 2 * top.timing.period + 4
    return proof_log(top, [top.flow.i_valid, top.flow.o.ready], depth, folder)


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name == "interpolator by 4")) for name in CORES]
)
def test_the_control_logic_is_proven(name, tmp_path):
    log = prove(name, tmp_path)
    assert "successful proof by k-induction" in log and "DONE (PASS" in log, log[-3000:]


def test_a_core_that_ignores_its_spacing_fails_the_proof(tmp_path, monkeypatch):
    monkeypatch.setattr(Flow, "_pace", lambda *_: 1)
    assert "DONE (FAIL" in prove("slow", tmp_path)


def test_a_buffer_that_drops_a_stalled_sample_fails_the_proof(tmp_path, monkeypatch):
    monkeypatch.setattr(Buffer, "free", property(lambda buffer: buffer.o.valid | 1))
    assert "DONE (FAIL" in prove("parallel", tmp_path)
