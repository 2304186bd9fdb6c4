"""Proofs by induction that tlast goes with its own sample, and that channels are found again after a fault.

The core is any that keeps the order of its samples, holds a stalled output, and takes two clocks or more.
"""

import pytest
from amaranth import Array, Assert, Cat, Elaboratable, Module, Mux, Signal
from amaranth.lib import data
from proving import proof_log

from allpass.hdl.streams.framing import Framer, Framing

CASES = {
    "packets, decimated": {"tlast": "packet", "takes": 2},
    "packets, interpolated": {"tlast": "packet", "gives": 2},
    "channels": {"channels": 3},
    "channels, decimated": {"channels": 2, "takes": 2},
    "channels, interpolated": {"channels": 2, "gives": 2},
}
SLOW = ("packets, interpolated", "channels, decimated", "channels, interpolated")
RECORD = data.StructLayout({"marked": 1, "last": 1, "padding": 1})


class Checked(Elaboratable):
    """A `Framer` beside a plain record of what each input's outputs must carry."""

    def __init__(self, name):
        keys = {"tlast": "channel", "channels": 1, "takes": 1, "gives": 1, "latency": 2, "interval": 5}
        self.framing = Framing(**keys | CASES[name])
        taken, given = {"data": 1, "tune": 1, "last": 1}, {"data": 1, "flag": 1, "last": 1}
        self.framer = framer = Framer(self.framing, data.StructLayout(taken), data.StructLayout(given))
        self.offer, self.result = Signal(), Signal(2)
        self.free = [framer.i.valid, framer.i.payload.as_value(), framer.to_core.ready, framer.o.ready]
        self.free += [self.offer, self.result]

    def counter(self, m, step, modulus, clear=0):
        count = Signal(range(modulus + 1))
        m.d.sync += count.eq(Mux(step, Mux((count == modulus - 1) | clear, 0, count + 1), count))
        m.d.comb += Assert(count < modulus)
        return count

    def inputs(self, m):
        """The record of the sample that enters, whether it gives an output, and the core's own channel."""
        framing, framer, i, core = self.framing, self.framer, self.framer.i, self.framer.to_core
        checks, final = framing.tlast == "channel", framing.channels - 1
        sent, entered = i.valid & i.ready, core.valid & core.ready
        turn = self.counter(m, sent, framing.channels, clear=i.payload.last & checks)
        channel = self.counter(m, entered, framing.channels)
        round_ = self.counter(m, entered & (channel == final), framing.takes)
        carried, tune, record = Signal(), Signal(), Signal(RECORD)
        mark = i.payload.last != (turn == final) if checks else i.payload.last
        m.d.comb += record.eq(Cat(sent & mark | carried, i.payload.last | (channel == final), ~sent))
        m.d.sync += carried.eq(Mux(entered, record.marked & (round_ != 0), carried))
        m.d.comb += [
            Assert(
                ~sent | entered & (core.payload.as_value() == i.payload.as_value()[:-1]), "no sample is lost"
            ),
            Assert(~sent | (channel == turn), "each sample goes to its own channel"),
            Assert(sent | ~entered | (turn != channel) & ~core.payload.data, "zeros fill only a short round"),
            Assert(Mux(framer.padding, (turn == 0) & (channel != 0) & checks, turn == channel)),
            Assert(
                (framer.channel == channel) & (framer.input_round == round_) & (framer.pending == carried)
            ),
        ]
        m.d.sync += tune.eq(Mux(sent, i.payload.tune, tune))
        m.d.comb += Assert(~framer.padding | (core.payload.tune == tune), "the zeros keep the tuning")
        return record, entered & (round_ == 0), Mux(round_ == 0, channel, 0)

    def elaborate(self, platform):
        m = Module()
        m.submodules.framer = framer = self.framer
        framing, core, o = self.framing, framer.from_core, framer.o
        channels, depth, bits = framing.channels, framing.depth, len(framer.head)
        record, recorded, next_channel = self.inputs(m)

        left = core.valid & core.ready
        channel = self.counter(m, left, channels)
        round_ = self.counter(m, left & core.payload.last, framing.gives)
        final = round_ == framing.gives - 1
        # records[0] is channel 0 of the round that is leaving, whose place in the ring is `base`.
        records = [Signal(RECORD) for _ in range(depth + channels)]
        base, count, was_recorded = Signal(bits), Signal(bits + 1), Signal()
        retired = left & core.payload.last & final
        updated = [Mux(recorded & (count == n), record, each) for n, each in enumerate(records)]
        for each, stays, moved in zip(records, updated, updated[channels:] + [0] * channels, strict=True):
            m.d.sync += each.eq(Mux(retired, moved, stays))
        step = Mux(retired, channels, 0)
        m.d.sync += [base.eq(base + step), count.eq(count + recorded - step), was_recorded.eq(recorded)]

        stalled, held = Signal(), Signal(2)
        is_due = channel + was_recorded < count
        m.d.sync += [stalled.eq(core.valid & ~core.ready), held.eq(core.payload)]
        m.d.comb += [
            core.valid.eq(stalled | self.offer & is_due),
            core.payload.eq(Cat(Mux(stalled, held, self.result), channel == channels - 1)),
            Assert(~stalled | is_due),
        ]

        own, waited, before = Signal(RECORD), Signal(), Signal(3)
        m.d.comb += own.eq(Array(each.as_value() for each in records)[channel])
        last, flag = own.marked & final, core.payload.flag
        if framing.tlast == "channel":
            last, flag = own.last, flag | own.marked
        m.d.sync += [waited.eq(o.valid & ~o.ready), before.eq(o.payload)]
        m.d.comb += [
            Assert(o.valid == core.valid & ~own.padding, "every output but the padding's is offered"),
            Assert(~o.valid | (left == o.ready), "each leaves once"),
            Assert(~core.valid | o.valid | left, "the padding's outputs never block"),
            Assert(~o.valid | (o.payload.as_value() == Cat(core.payload.data, flag, last)), "its own tlast"),
            Assert(~waited | o.valid & (o.payload.as_value() == before), "the output holds still"),
        ]

        # What the induction needs to know about the ring.
        oldest = Mux(final, channel, 0)
        padding = [
            Mux(count == n, framer.padding & (framer.input_round == 0), each.padding)
            for n, each in enumerate(records)
        ]
        m.d.comb += [
            Assert((framer.head == (base + count)[:bits]) & (framer.tail == (base + oldest)[:bits])),
            Assert((framer.reading == (base + channel)[:bits]) & (framer.output_round == round_)),
            Assert((channel <= count) & (count + framer.room <= oldest + depth)),
            Assert((count % channels == next_channel) & ((round_ == 0) | (count >= channels + was_recorded))),
            Assert(framer.dropping == Array(padding)[channel]),
        ]
        for n, each in enumerate(records):
            port = framer.ring.read_port(domain="comb")
            m.d.comb += port.addr.eq(base + n)
            with m.If((oldest <= n) & (n < count)):
                m.d.comb += Assert(port.data == each.as_value()[:2])
                if framing.tlast == "packet" or n % channels == 0:
                    m.d.comb += Assert(~each.padding)
                if framing.tlast == "channel" and (n + 1) % channels and n + 1 < len(records):
                    m.d.comb += Assert(padding[n + 1] == each.padding | each.last)
        return m


def prove(name, folder):
    top = Checked(name)
    return proof_log(top, top.free, 3, folder)


@pytest.mark.parametrize("name", [pytest.param(n, marks=[pytest.mark.slow] * (n in SLOW)) for n in CASES])
def test_the_framing_is_proven(name, tmp_path):
    log = prove(name, tmp_path)
    assert "successful proof by k-induction" in log and "DONE (PASS" in log, log[-3000:]


def test_a_framer_that_does_not_pad_fails_the_proof(tmp_path, monkeypatch):
    monkeypatch.setattr(Framer, "_pad", lambda *_: None)
    assert "DONE (FAIL" in prove("channels", tmp_path)
