"""A whole core as its ports see it: channels in turn, and lanes packed into `tdata`."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...design.core.core import Core
from .framing import Turns
from .golden import Model
from .lanes import Output


class Stream(NamedTuple):
    """Transfers on `m_axis`, in order."""

    data: NDArray[np.int64]
    """A row for each transfer, and a column for each lane."""
    flags: NDArray[np.bool_]
    last: NDArray[np.bool_]
    """The transfer belongs to the last channel; or with `tlast = "packet"`, it ends a packet."""


def expected_stream(
    core: Core, x: ArrayLike, codes: ArrayLike | None = None, last: ArrayLike | None = None
) -> Stream:
    """Every output that a core gives, after a reset, for these transfers on `s_axis`.

    `x` and `codes` are as for `Model.process`, but with the channels in turn. They may end on any channel.
    An interpolator then still owes that round's later outputs, which are left out.
    `last` is each input's `s_axis_tlast`. By default no packet ends, and the last channel is rightly marked.
    With `samples_per_clock`, a row has the lanes of all the transfer's samples, the earliest first.
    """
    core, samples = core.in_transfers, np.asarray(x)
    turns = Turns(core, len(samples), last)
    tuning = np.broadcast_to(0 if codes is None else codes, len(samples))
    data, flags = _in_turn(core, turns.padded(samples), np.repeat(tuning, turns.lengths))
    (given, _), (marks, misplaced) = turns.outputs(), turns.marks()
    return Stream(data[given], flags[given] | misplaced, marks)


def _in_turn(core: Core, samples: NDArray[np.generic], tuning: NDArray[np.generic]) -> Output:
    channels = core.channels
    outputs = [Model(core).process(samples[i::channels], tuning[i::channels]) for i in range(channels)]
    count = sum(len(output.flags) for output in outputs)
    if core.rate == "interpolate":
        count -= len(samples) % channels * (core.factor - 1)
    data = np.empty((count, len(core.output_lanes)), dtype=np.int64)
    flags = np.empty(count, dtype=bool)
    for i, output in enumerate(outputs):
        length = len(flags[i::channels])
        data[i::channels], flags[i::channels] = output.data[:length], output.flags[:length]
    return Output(data, flags)


def lane_width(bits: int) -> int:
    """The bits that a lane takes in `tdata`: whole bytes."""
    return -(-bits // 8) * 8


def pack_lanes(data: ArrayLike, bits: int) -> list[int]:
    """`tdata` for each row of signed `bits`-bit lanes: sign-extended to whole bytes, first lane lowest."""
    rows, width = np.asarray(data), lane_width(bits)
    mask = (1 << width) - 1
    return [
        sum((value & mask) << (width * lane) for lane, value in enumerate(row))
        for row in (rows[:, None] if rows.ndim == 1 else rows).tolist()
    ]


def unpack_lanes(words: list[int], bits: int, lanes: int) -> NDArray[np.int64]:
    """The inverse of `pack_lanes`. Each lane is read with its padding, so a wrong extension shows."""
    width = lane_width(bits)
    sign, mask = 1 << (width - 1), (1 << width) - 1
    rows = [[((word >> (width * lane) & mask) ^ sign) - sign for lane in range(lanes)] for word in words]
    return np.array(rows, dtype=np.int64).reshape(-1, lanes)
