"""The ports that every datapath has."""

from collections.abc import Mapping, Sequence

from amaranth import Shape, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..design.network.words import Network, Word


def inputs_of(network: Network) -> list[Word]:
    """The words that a datapath needs and does not compute."""
    read = {tap.word for product in network.products for tap in product.taps} | set(network.outputs)
    return [word for word in network.words if not word.products and word.name in read]


class Datapath(wiring.Component):
    """Computes one step of a network for each `start`, in a fixed number of clocks. It never stalls.

    Members
    -------
    taken : In(1)
        The newest sample is valid, whether or not it ends a step.
    start : In(1)
        The inputs of a step are valid. Channels take turns.
    i_NAME : In
        One for each input word. `inputs` lists them.
    done : Out(1)
        The outputs of a step are valid.
    oN_NAME : Out
        One for each output word. `outputs` lists them. A network's are followed by its overflow flag.
    """

    taken: Signal
    start: Signal
    done: Signal

    def __init__(self, inputs: Mapping[str, Shape], outputs: Sequence[tuple[str, Shape]]) -> None:
        taken = {f"i_{name}": In(shape) for name, shape in inputs.items()}
        given = {f"o{index}_{name}": Out(shape) for index, (name, shape) in enumerate(outputs)}
        super().__init__({"taken": In(1), "start": In(1), **taken, "done": Out(1), **given})
        self.inputs: list[Signal] = [getattr(self, name) for name in taken]
        self.outputs: list[Signal] = [getattr(self, name) for name in given]
        for signal, name in zip(self.inputs, inputs, strict=True):
            signal.name = name
