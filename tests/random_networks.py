"""Random networks, a plain interpreter for them, and a run of a datapath in Amaranth's simulator."""

import math
from fractions import Fraction

from amaranth.sim import Simulator

from allpass.design.network.formats import with_ranges
from allpass.design.network.words import Format, Network, Product, Tap, Word, signed_range


def random_network(rng):
    """Any word may read any other one delayed. Guarded states close the loops, so nothing else overflows."""

    def pick(items):
        return items[rng.integers(len(items))]

    def fraction_bits():
        return int(rng.integers(0, 7))

    words = [Word(f"x{i}", "sample", format=Format(0, *signed_range(6))) for i in range(rng.integers(1, 4))]
    words.append(Word("mu", "code", format=Format(3, *pick([(-8, 7), (2, 8), (-6, -1)]))))
    names = [f"w{i}" for i in range(rng.integers(1, 7))]
    states = [name for name in names if rng.random() < 0.5]

    def tap():
        delay = pick([0, 0, 0, 1, 1, 2, 3, 13])
        return Tap(pick([word.name for word in words] + (states if delay else [])), delay)

    def product():
        constant = int(rng.integers(-40, 41) or 1) / 2 ** fraction_bits()
        weight = pick([constant, constant / 64, constant / 64, 1.0, -1.0, "mu", pick(words).name])
        first, second = (tap() if rng.random() < chance else None for chance in (0.9, 0.5))
        return Product(weight, first, second, bool(rng.integers(2)))

    for name in names:
        products = tuple(product() for _ in range(rng.integers(1, 5)))
        hold = int(rng.integers(1, 4)) if name in states else 0
        words.append(Word(name, "state" if hold else "signal", products, hold, Format(fraction_bits(), 0, 0)))
    outputs = (names[-1], *(pick(words).name for _ in range(rng.integers(3))))
    ranges = {name: signed_range(int(rng.integers(8, 24))) for name in states}
    return with_ranges(Network(tuple(words), outputs), ranges).pruned()


def cascade(sections, branches=1):
    """First-order all-passes in a row."""
    words, outputs = [Word("x", "sample", format=Format(2, *signed_range(17)))], []
    for branch in range(branches):
        x = Tap("x")
        for index in range(sections):
            y = Tap(f"y{branch}_{index}")
            products = Product(1.0, x.older(1)), Product(-83 / 256, x, y.older(1))
            words.append(Word(y.word, "state", products, format=Format(2, *signed_range(17))))
            x = y
        outputs.append(x.word)
    return Network(tuple(words), tuple(outputs))


def interpret(network, steps):
    """One channel's outputs and overflow flag for each step, which gives the inputs' integers by name."""
    history, held, results = [], dict.fromkeys(network.named, 0), []

    def value(tap):
        integer = history[-1 - tap.delay][tap.word] if tap.delay < len(history) else 0
        return Fraction(integer) / 2 ** network.named[tap.word].format.fraction_bits

    for inputs in steps:
        history.append(now := dict(inputs))
        flag = False
        for word in (word for word in network.words if word.products):
            total = Fraction(0)
            for each in word.products:
                weight = value(Tap(each.weight)) if isinstance(each.weight, str) else Fraction(each.weight)
                second = value(each.second) if each.second else 0
                total += weight * (
                    (value(each.first) if each.first else 1) + (-second if each.subtract else second)
                )
            rounded = math.floor(total * 2**word.format.fraction_bits + Fraction(1, 2))
            low, high = word.format.range
            if held[word.name]:
                rounded, flag = 0, True
                held[word.name] -= 1
            elif not low <= rounded <= high:
                assert word.hold
                rounded, flag = (rounded - low) % (high + 1 - low) + low, True
                held[word.name] = word.hold
            now[word.name] = rounded
        results.append((*(now[name] for name in network.outputs), int(flag)))
    return results


def assert_equals_interpreter(datapath, network, *, period, latency, channels, rng, frames=18):
    """With pauses of whole periods, and other values on the inputs between the steps."""
    inputs = [word for word in network.words if not word.products]

    def draw():
        return {
            word.name: int(rng.integers(word.format.low, word.format.high + 1)) >> 3 * (word.format.bits > 9)
            for word in inputs
        }

    steps = [draw() for _ in range(frames * channels)]
    starts = (rng.choice([1, 1, 1, 2, 3], len(steps)).cumsum() * period).tolist()
    given = {}

    async def bench(ctx):
        waiting = dict(zip(starts, steps, strict=True))
        for clock in range(starts[-1] + latency + 1):
            if clock in waiting or clock - 1 in waiting:
                ctx.set(datapath.start, clock in waiting)
                values = waiting.get(clock) or draw()
                for port in datapath.inputs:
                    ctx.set(port, values[port.name])
            _, _, done, *outputs = await ctx.tick().sample(datapath.done, *datapath.outputs)
            if done:
                given[clock - latency] = tuple(outputs)

    simulator = Simulator(datapath)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
    assert list(given) == starts
    for channel in range(channels):
        assert list(given.values())[channel::channels] == interpret(network, steps[channel::channels])
