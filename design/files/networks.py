"""The checks of the sized networks in a `core.json`."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ..core.core import Core
from ..network.sources import Line, Lookup, segment
from ..network.words import CODE, Format, Network, Word, signed_range

WIDEST_WORD = 512
LONGEST_DELAY = 2**14
MOST_SAMPLES_A_STEP = 256


def _word_faults(word: Word, network: Network, earlier: set[str]) -> Iterator[str]:
    code, form = network.named.get(CODE), word.format
    if not re.fullmatch(r"[A-Za-z]\w{0,79}", word.name, re.A) or word.name in earlier:
        yield "its name is no identifier of its own"
    if not (0 <= form.fraction_bits <= WIDEST_WORD and form.low <= form.high and form.bits <= WIDEST_WORD):
        yield "its format is out of range"
    if not 0 <= word.hold <= LONGEST_DELAY or (word.hold and form.range != signed_range(form.bits)):
        yield "its hold does not fit its format"
    if bool(word.products) + bool(word.source) + (word.role in ("sample", "code")) != 1:
        yield "it is not one of an input, a sum and a source"
    for tap in word.taps:
        if not 0 <= tap.delay <= LONGEST_DELAY or tap.word not in (network.named if tap.delay else earlier):
            yield "it reads a word that does not come before it"
    if code and (source := word.source):
        low, high = (segment(end, min(max(source.bits, 0), 64)) for end in code.format.range)
        if isinstance(source, Lookup):
            fits = source.first <= low and high < source.first + len(source.values)
        else:
            fits = (
                not isinstance(source, Line)
                or 0 <= low + source.offset <= high + source.offset <= LONGEST_DELAY
            )
        if not (fits and 0 <= source.bits <= 64):
            yield "its source does not cover the tuning codes"


def _widest_transfer(core: Core) -> int:
    """The samples that the first network takes at once. A decimator's step of two may come in turn."""
    first = core.arithmetic[0]
    return 1 if first.lead else first.takes


def network_faults(core: Core) -> Iterator[str]:
    """Why the core's stored networks cannot be built, or do not fit its ports."""
    narrow = replace(core, samples_per_clock=1)
    lanes, sample = len(narrow.input_lanes), Format(0, *signed_range(core.data_bits))
    if not core.arithmetic and not core.has_plain_structure:
        yield "arithmetic is empty"
    for number, network in enumerate(core.arithmetic):
        earlier: set[str] = set()
        for word in network.words:
            yield from (
                f"the word {word.name[:40]!a}: {fault}" for fault in _word_faults(word, network, earlier)
            )
            earlier.add(word.name)
        if not (0 <= network.lead < network.takes and 0 < network.gives <= MOST_SAMPLES_A_STEP):
            yield "a network's takes, gives or lead is out of range"
        if not earlier >= set(network.outputs) or len(network.samples) != lanes * network.takes:
            yield "a network's inputs or outputs are missing"
        if number == 0 and any(word.format != sample for word in network.samples):
            yield f"the network's samples do not have data_bits = {core.data_bits}"
        code = network.named[CODE].format if CODE in earlier else None
        if code != (Format(core.tune_fraction_bits, *core.code_range) if core.tunable else None):
            yield "the network's tuning code is not that of tune_range and tune_fraction_bits"
        lanes = len(network.outputs) // network.gives
    if core.arithmetic and core.samples_per_clock != _widest_transfer(core):
        yield f"the networks do not have samples_per_clock = {core.samples_per_clock}"
    if core.arithmetic and lanes != len(narrow.output_lanes):
        yield "the network's outputs are not the core's lanes"
    if core.arithmetic and (core.growth > 1, core.growth < 1) != (
        core.rate == "interpolate",
        core.rate == "decimate",
    ):
        yield f"the networks do not have rate = {core.rate!r}"
