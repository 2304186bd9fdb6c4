"""From a network to the graph of a parallel datapath, in which every operation has its own logic."""

from dataclasses import dataclass
from fractions import Fraction

from ...design.hardware import MultiplierStyle
from ...design.network.formats import integer_sums
from ...design.network.words import Network, Product, Tap, Word
from ...design.rounding.digits import signed_digits
from ..datapath import inputs_of
from .graph import (
    DSP_LUTS,
    LOGIC_DELAY,
    SHARING_LUTS,
    Graph,
    Node,
    Term,
    add,
    add_all,
    constant,
    name_after,
    operation,
    ordered,
)
from .overflow import BIT, guard, ranges_with_zero
from .products import Tiling
from .subexpressions import multiply_matrix

LEADING_TAPS = 3
"""The newest taps of a loop that join its sums late. Older ones are as early as an input."""
TIMED_TAPS = 10
"""The same with look-ahead, counted from the present."""
LOGIC_AREA, HURRIED_LOGIC_AREA = 64, 36
"""The largest remainders of products that stay out of DSP blocks; see `Tiling`."""
PACKED_ADDER_DELAY = 2.39
DIGIT_LUTS = 0.7
"""What a constant's signed digit costs for each bit that it multiplies."""


@dataclass(frozen=True, kw_only=True)
class Choices:
    interval: int
    channels: int
    style: MultiplierStyle
    dsp_bits: int
    lead: int
    """Each of the newest taps is taken to be ready this many adders after the next, so it is added later."""
    looks_ahead: bool = False
    """Every loop has several clocks. `lead` is then the adders that fit one, and all taps are timed by it."""
    packs_adders: bool = False
    """Adders in a row count as little as they really add, so that a third fits beside a DSP block's stage."""


class _Lowering:
    """A `Term` here stands for a real value: a word with f fraction bits has the shift -f."""

    def __init__(self, network: Network, choices: Choices) -> None:
        self.network, self.choices, self.sums = network, choices, integer_sums(network)
        self.loops = {name: loop for loop in network.loops for name in loop}
        self.early = -choices.lead * (TIMED_TAPS if choices.looks_ahead else LEADING_TAPS)
        self.values = {
            word.name: Node(word.format.range, level=self.early, name=word.name)
            for word in inputs_of(network)
        }
        self.pasts: dict[tuple[Tap, bool], Node] = {}
        self.differences: dict[tuple[Term, Term], Term] = {}
        self.biased: dict[tuple[Term, int], Term] = {}
        """A branch with the rounding constant added, which serves both the sum and the difference lane."""
        self.flags: list[Node] = []
        self.urgent: set[Node] = set()
        """What depends on the state of the clock before."""

    def is_feedback(self, tap: Tap, reader: Word) -> bool:
        return tap.delay > 0 and tap.word in self.loops.get(reader.name, ())

    def feedback_level(self, tap: Tap) -> int:
        """When a loop's own past is ready, in adders, if its state is ready at 0."""
        lead = self.choices.lead
        if self.choices.looks_ahead:
            if self.network.named[tap.word].role == "state":
                return -lead * tap.delay
            return (self.values[tap.word].level if tap.word in self.values else -lead) - lead * tap.delay
        loop = (self.network.named[name] for name in self.loops[tap.word])
        newest = min(t.delay for each in loop for t in each.taps if self.is_feedback(t, each))
        return -lead * ((tap.delay - 1) // newest)

    def tap(self, tap: Tap, reader: Word) -> Term:
        word, feedback = self.network.named[tap.word], self.is_feedback(tap, reader)
        if tap.delay and (tap, feedback) not in self.pasts:
            level = max(self.early, self.feedback_level(tap)) if feedback else self.early
            span = min(word.format.low, 0), max(word.format.high, 0)
            self.pasts[tap, feedback] = Node(span, level=level, age=tap.delay * self.choices.channels)
        node = self.pasts[tap, feedback] if tap.delay else self.values[tap.word]
        return Term(node, -word.format.fraction_bits)

    def operands_of(self, product: Product, reader: Word) -> list[Term]:
        """Terms whose sum the weight multiplies, apart from a constant 1."""
        terms = [self.tap(tap, reader).scaled(0, sign) for sign, tap in product.operands]
        if len(terms) < 2 or _is_mix(reader):
            return terms
        clocks = self.choices.channels * self.choices.interval
        taps = (tap for _, tap in product.operands)
        hurried = [self.is_feedback(tap, reader) and tap.delay * clocks == 1 for tap in taps]
        if sum(hurried) == 1:
            # A second multiplier takes the subtraction out of a loop that has a single clock.
            self.urgent.add(terms[hurried.index(True)].node)
            return terms
        if (terms[0], terms[1]) not in self.differences:
            self.differences[terms[0], terms[1]] = _oriented(terms[0], terms[1], product.weight)
        return [self.differences[terms[0], terms[1]]]

    def multiply(self, operand: Node, weight: Node) -> list[Term]:
        # Rows in logic can't be shared, and are slower than a DSP block where the loop has no registers.
        choices = self.choices
        hurried = choices.interval > 1 or (choices.channels == 1 and operand in self.urgent)
        area = HURRIED_LOGIC_AREA if hurried else LOGIC_AREA
        return Tiling(choices.dsp_bits, area, choices.lead * choices.looks_ahead).multiply(operand, weight)

    def on_dsp(self, node: Node, weight: int) -> list[Term] | None:
        """node * weight on DSP blocks, if that is asked for or cheaper."""
        digits = signed_digits(weight)
        if self.choices.style == "shift-add" or len(digits) < 2:
            return None
        zeros = min(shift for _, shift in digits)
        terms = self.multiply(node, constant(weight >> zeros))
        cost = sum(DSP_LUTS / self.choices.interval + SHARING_LUTS for term in terms if term.node.is_dsp)
        if self.choices.style == "auto" and cost >= DIGIT_LUTS * len(digits) * node.bits:
            return None
        return [term.scaled(zeros) for term in terms]

    def exact_bits(self, word: Word) -> int:
        """The fraction bits of the word's sum before it is rounded."""
        return word.format.fraction_bits + self.sums[word.name].shift

    def constant_terms(self, words: list[Word]) -> list[list[Term]]:
        """All products with a constant weight, for words that need nothing of one another."""
        bits = max(map(self.exact_bits, words))
        rows: list[list[Term]] = [[] for _ in words]
        columns: dict[Node, list[int]] = {}
        for index, word in enumerate(words):
            for product in word.products:
                if isinstance(product.weight, str):
                    continue
                for term in self.operands_of(product, word):
                    weight = _scaled(term.sign * product.weight, bits + term.shift)
                    if tiles := self.on_dsp(term.node, weight):
                        rows[index] += tiles
                    else:
                        columns.setdefault(term.node, [0] * len(words))[index] += weight
        shifted = multiply_matrix(columns, len(words))
        return [[term.scaled(-bits) for term in a + b] for a, b in zip(rows, shifted, strict=True)]

    def finish(self, word: Word, terms: list[Term]) -> None:
        """Adds the word's other products to `terms`, and rounds their sum."""
        fraction, bits = word.format.fraction_bits, self.exact_bits(word) + 1
        offset = 1 << (bits - fraction - 1)
        for product in word.products:
            if isinstance(product.weight, str):
                weight = self.tap(Tap(product.weight), word)
                terms += [] if product.first else [weight]
                for term in self.operands_of(product, word):
                    tiles = self.multiply(term.node, weight.node)
                    terms += [tile.scaled(term.shift + weight.shift, term.sign) for tile in tiles]
            elif not product.first:
                offset += _scaled(product.weight, bits)
        zeros = (offset & -offset).bit_length() - 1 if offset else 0
        rounding = Term(constant(offset >> zeros), zeros - bits)
        if _is_mix(word) and len(terms) == 2 and terms[0].sign > 0:
            biased = self.biased.setdefault((terms[0], fraction), add(rounding, terms[0]))
            total = add(biased, terms[1], positive=True)
        else:
            total = add_all(terms, rounding)
        span = word.format.range
        if word.hold:
            span = self.sums[word.name].bounds(ranges_with_zero(self.network))
        node = operation(span, lambda value: value.shift_left(total.shift + fraction), total.node)
        if word.hold:
            node.name = "unguarded"
            node, flag = guard(node, word, self.choices.channels)
            self.flags.append(flag)
        name_after(word.name, node, *self.flags[-1:])
        if any(self.is_feedback(tap, word) and tap.delay == 1 for tap in word.taps):
            self.urgent.add(node)
        self.values[word.name] = node
        # Only its own loop has to wait for a word: the scheduler puts every other reader later.
        if all(name in self.values for name in self.loops.get(word.name, ())):
            for name in self.loops.get(word.name, (word.name,)):
                self.values[name].level = self.early
                self.urgent.discard(self.values[name])

    def is_ready(self, product: Product) -> bool:
        return all(tap.delay or tap.word in self.values for tap in product.taps)

    def needs_no_constants(self, word: Word) -> bool:
        return all(isinstance(each.weight, str) and self.is_ready(each) for each in word.products)

    def graph(self) -> Graph:
        inputs = tuple(self.values.values())
        shared: dict[str, list[Term]] = {}
        waiting = [word for word in self.network.words if word.products]
        while waiting:
            # Words with no constants go first, so that the constants come as one matrix.
            word = next((each for each in waiting if self.needs_no_constants(each)), waiting[0])
            if word.name not in shared and not self.needs_no_constants(word):
                group = [
                    each
                    for each in waiting
                    if each.name not in shared
                    and all(isinstance(p.weight, str) or self.is_ready(p) for p in each.products)
                ]
                shared.update(zip((each.name for each in group), self.constant_terms(group), strict=True))
            self.finish(word, shared.get(word.name, []))
            waiting.remove(word)
        for (tap, _), past in self.pasts.items():
            past.source = self.values[tap.word]
        flag = self.flags[0] if self.flags else constant(0)
        for other in self.flags[1:]:
            flag = operation(BIT, lambda a, b: a | b, flag, other, delay=LOGIC_DELAY, name="any")
        if len(self.flags) > 1:
            name_after("overflow", flag)
        outputs = (*(self.values[name] for name in self.network.outputs), flag)
        for node in ordered(outputs) if self.choices.packs_adders else ():
            node.delay = min(node.delay, PACKED_ADDER_DELAY) if node.form else node.delay
        return Graph(inputs, outputs)


def _is_mix(word: Word) -> bool:
    """Whether it is a lane that is half the sum or half the difference of two branches."""
    first, *others = word.products
    return word.role == "output" and not others and first.weight == 0.5 and first.second is not None


def _oriented(first: Term, second: Term, weight: float | str) -> Term:
    """Their sum. A difference is taken the way round that makes the weight's lowest signed digit add.

    The bits below the next term then pass by every adder.
    """
    if isinstance(weight, str) or not weight or first.shift != second.shift or first.sign == second.sign:
        return add(first, second)
    lowest_sign = signed_digits(float(weight).as_integer_ratio()[0])[0][0]
    return add(first, second) if lowest_sign == first.sign else add(second, first)


def _scaled(weight: float, bits: int) -> int:
    return int(Fraction(weight) * Fraction(2) ** bits)


def lower(network: Network, choices: Choices) -> Graph:
    """The graph's inputs are `inputs_of(network)`. Its outputs end with the overflow flag."""
    return _Lowering(network, choices).graph()
