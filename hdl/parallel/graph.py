"""A dataflow graph of adders, multipliers and logic, with the exact range of every value."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from graphlib import TopologicalSorter

from amaranth import Cat, Const, Shape, Value
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ...design.network.words import Range, signed_bits

# Delays in ns, with routing, on an ECP5 of speed grade 6. Only their ratios matter.
LOGIC_DELAY = 1.2
DSP_DELAY = 6.0
DSP_LUTS, SHARING_LUTS = 300, 45
"""What a DSP block is worth, and what each product costs around a shared one."""
CONSTANT_LEVEL = -1000
"""Earlier than any signal."""


def adder_delay(bits: int) -> float:
    return min(2.7 + 0.035 * bits, DSP_DELAY)


def shape_of(span: Range) -> Shape:
    """The narrowest shape that holds the range. Amaranth's own cast of a `range` ends at 63 bits."""
    return Shape(signed_bits(span), True) if span[0] < 0 else Shape(max(1, span[1].bit_length()), False)


@dataclass(eq=False)
class Node:
    """One value a sample. With neither `build` nor `source` it is an input."""

    range: Range
    inputs: tuple["Node", ...] = ()
    build: Callable[..., Value] | None = None
    delay: float = 0.0
    level: int = 0
    """Roughly when the value is ready, in adder delays. Late values join a sum last."""
    is_dsp: bool = False
    is_mask: bool = False
    """It is its second input, or 0 if its first is set. A register's reset does that at no cost."""
    source: "Node | None" = None
    age: int = 0
    """With `source`: this is its value so many samples ago, counting those of all channels."""
    form: dict["Node", int] = field(default_factory=dict)
    """A sum's weights on the values that it is made of. They give a tighter range than its inputs do."""
    name: str = ""
    """Its signal's name. Until `name_after` has reached it, only what kind of operation it is."""
    is_named: bool = False

    @property
    def shape(self) -> Shape:
        return shape_of(self.range)

    @property
    def bits(self) -> int:
        """Its width as a signed word."""
        return signed_bits(self.range)

    @property
    def products(self) -> list["Node"]:
        """The DSP products that reach it through wires alone."""
        if self.is_dsp:
            return [self]
        return [] if self.delay else [product for each in self.inputs for product in each.products]

    @property
    def is_constant(self) -> bool:
        return self.build is not None and not self.inputs


@dataclass(frozen=True)
class Graph:
    inputs: tuple[Node, ...]
    outputs: tuple[Node, ...]


@dataclass(frozen=True)
class Term:
    """sign * node * 2^shift."""

    node: Node
    shift: int = 0
    sign: int = 1

    def scaled(self, shift: int, sign: int = 1) -> "Term":
        return Term(self.node, self.shift + shift, self.sign * sign)


def constant(value: int) -> Node:
    return Node((value, value), build=lambda: Const(value), level=CONSTANT_LEVEL, name="constant")


def operation(
    span: Range, build: Callable[..., Value], *inputs: Node, delay: float = 0.0, name: str = "bits"
) -> Node:
    """`build` of the inputs, wrapped to the shape of `span`. Without a delay it is only wiring."""
    return Node(span, inputs, build, delay, max(node.level for node in inputs) + (delay > 0), name=name)


def split(node: Node, bits: int) -> tuple[Node, Node]:
    """(low, high), with node = low + high * 2^bits."""
    low, high = node.range
    mask = (1 << bits) - 1
    if node.is_constant:
        return constant(low & mask), constant(low >> bits)
    return (
        operation((0, mask), lambda value: low_bits(value, bits), node, name="low"),
        operation((low >> bits, high >> bits), lambda value: value.shift_right(bits), node, name="high"),
    )


def low_bits(value: Value, bits: int) -> Value:
    """The low bits of the value, which is sign-extended if it has fewer."""
    if len(value) >= bits:
        return value[:bits]
    return Cat(value, (value[-1] if value.shape().signed else Const(0, 1)).replicate(bits - len(value)))


def add(a: Term, b: Term, *, positive: bool = False) -> Term:
    """a + b in one adder. With `positive`, the result's sign is + if either term's is."""
    a, b = (a, b) if a.shift <= b.shift else (b, a)
    gap, sign = b.shift - a.shift, a.sign * b.sign
    reverse = positive and a.sign < 0 < b.sign
    form: dict[Node, int] = {}
    for term, scale in ((a, 1), (b, sign << gap)):
        for leaf, weight in (term.node.form or {term.node: 1}).items():
            form[leaf] = form.get(leaf, 0) + weight * (-scale if reverse else scale)
    low, high = (sum(pick(w * end for end in n.range) for n, w in form.items()) for pick in (min, max))
    disjoint = sign > 0 and a.node.range[0] >= 0 and a.node.range[1] >> gap == 0

    def build(x: Value, y: Value) -> Value:
        if reverse:
            return y.shift_left(gap) - x
        # The bits below the second term need no adder.
        upper = y if disjoint else x.shift_right(gap) + y if sign > 0 else x.shift_right(gap) - y
        if sign > 0 and not disjoint and (a.node.products or b.node.products):
            # Yosys would move this adder into an iCE40's DSP block, and can get that wrong. A zero bit
            # below both terms hides it until that pass is over, and then costs nothing.
            upper = (x.shift_right(gap).shift_left(1) + y.shift_left(1)).shift_right(1)
        joined = Cat(low_bits(x, gap), upper)
        return joined.as_signed() if upper.shape().signed else joined

    delay = 0.0 if disjoint else adder_delay(signed_bits((low, high)) - (0 if reverse else gap))
    node = replace(operation((low, high), build, a.node, b.node, delay=delay, name="sum"), form=form)
    return Term(node, a.shift, 1 if reverse else a.sign)


def add_all(terms: Iterable[Term], offset: Term | None = None, adder: Callable[..., Term] = add) -> Term:
    """The sum, by a tree that takes the latest terms last. With a positive `offset`, its sign is +."""
    terms = list(terms)
    if offset and offset.node.is_constant:
        # A constant that fits below a term costs no adder.
        top = offset.shift + offset.node.range[1].bit_length()
        if above := [term for term in terms if term.sign > 0 and term.shift >= top]:
            host = min(above, key=lambda term: term.node.level)
            terms.remove(host)
            offset = add(offset, host)

    def entry(term: Term, serial: int, positive: bool) -> tuple[int, int, int, bool, Term]:
        return term.node.level, term.shift + term.node.bits, serial, positive, term

    # Only a negative term below it needs a subtractor of the full width, so the lowest sets the sign.
    terms = [offset, *terms] if offset else terms
    lowest = offset and min((t for t in terms if t.sign > 0), key=lambda term: term.shift, default=None)
    heap = [entry(term, serial, term is lowest) for serial, term in enumerate(terms)]
    heapq.heapify(heap)
    while len(heap) > 1:
        (*_, serial, first, a), (*_, second, b) = heapq.heappop(heap), heapq.heappop(heap)
        heapq.heappush(heap, entry(adder(a, b, positive=first or second), serial, first or second))
    return heap[0][-1]


def ordered(outputs: Iterable[Node], *, through_delays: bool = True) -> list[Node]:
    """All that the outputs depend on, each after its inputs."""
    found: dict[Node, None] = {}
    roots = list(outputs)
    for root in roots:
        stack = [root]
        while stack:
            node = stack[-1]
            if waiting := [each for each in node.inputs if each not in found]:
                stack += waiting
                continue
            if stack.pop() not in found and node.source and through_delays:
                roots.append(node.source)
            found[node] = None
    return list(found)


def name_after(word: str, value: Node, *others: Node) -> None:
    """Calls `value` by the word's name, and the operations that lead to it `word_sum1` and so on."""
    value.name, counts, waiting = word, Counter[str](), [*others, value]
    while waiting:
        node = waiting.pop()
        if node.inputs and not node.is_named:
            node.is_named = True
            waiting += node.inputs
            if node is not value:
                counts[node.name] += 1
                node.name = f"{word}_{node.name}{counts[node.name]}"


def stored_in_turn(nodes: list[Node]) -> list[list[Node]]:
    """The operations that are read delayed, in groups. Each needs only its loop and earlier groups."""
    index = {node: number for number, node in enumerate(nodes)}
    edges = [(index[a], index[b]) for b in nodes for a in (*b.inputs, b.source or b)]
    matrix = coo_array(([1.0] * len(edges), tuple(zip(*edges, strict=True))), shape=(len(nodes),) * 2)
    loop = connected_components(matrix, connection="strong")[1].tolist()
    before: dict[int, set[int]] = defaultdict(set)
    for a, b in edges:
        before[loop[b]] |= {loop[a]} - {loop[b]}
    stored = dict.fromkeys(node.source for node in nodes if node.source and node.source.inputs)
    storing = {loop[index[node]] for node in stored}
    depth: dict[int, int] = {}
    for each in TopologicalSorter(before).static_order():
        depth[each] = max((depth[other] for other in before[each]), default=0) + (each in storing)
    turns = range(1, max(depth.values()) + 1)
    return [[node for node in stored if depth[loop[index[node]]] == turn] for turn in turns]
