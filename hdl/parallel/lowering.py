"""From a program to the graph of a parallel datapath, in which every operation has its own logic."""

from dataclasses import dataclass

from ...design.filter.hardware import MultiplierStyle
from ...design.quantise.digits import signed_digits
from ..program import Product, Program, Tap, Word, sum_range
from .graph import LOGIC_DELAY, Node, Term, add, add_all, constant, operation
from .overflow import BIT, guard
from .products import Tiling
from .subexpressions import multiply_matrix

LEADING_TAPS = 3
LOGIC_AREA, HURRIED_LOGIC_AREA = 64, 36
"""The largest remainders of products that stay out of DSP blocks; see `Tiling`."""
DSP_LUTS, SHARING_LUTS, DIGIT_LUTS = 300, 45, 0.7
"""What a DSP block is worth, what a tile costs around a shared one, and a signed digit's cost a bit."""


@dataclass(frozen=True)
class Graph:
    inputs: tuple[Node, ...]
    outputs: tuple[Node, ...]


@dataclass(frozen=True, kw_only=True)
class Choices:
    interval: int
    style: MultiplierStyle
    dsp_bits: int
    lead: int
    """Each of the newest taps is taken to be ready this many adders after the next, so it is added later."""


class _Lowering:
    def __init__(self, program: Program, choices: Choices) -> None:
        self.program, self.choices, self.lead = program, choices, choices.lead
        self.clocks = program.channels * choices.interval
        taps = [tap for product in program.products for tap in product.taps]
        self.newest = min((tap.delay for tap in taps if tap.delay and tap.word.products), default=1)
        self.early = -self.lead * LEADING_TAPS
        self.values = {
            word: Term(Node((word.range[0] >> word.zeros, word.range[1] >> word.zeros)), word.zeros)
            for word in program.inputs
        }
        for term in self.values.values():
            term.node.level = self.early
        self.in_loop: set[Word] = set()
        self.pasts: dict[Tap, Term] = {}
        self.operands: dict[tuple[Tap | None, Tap | None, bool], Term] = {}
        self.flags: list[Node] = []
        self.urgent: set[Node] = set()
        """What depends on the state of the clock before."""

    def tap(self, tap: Tap) -> Term:
        if not tap.delay:
            return self.values[tap.word]
        if tap not in self.pasts:
            age = tap.delay * self.program.channels
            if tap.word.products:
                level = max(self.early, -self.lead * ((tap.delay - 1) // self.newest))
                self.pasts[tap] = Term(Node(tap.word.range, level=level, age=age))
            else:
                now = self.values[tap.word]
                self.pasts[tap] = Term(Node(now.node.range, level=self.early, age=age), now.shift)
        return self.pasts[tap]

    def operands_of(self, product: Product) -> list[Term]:
        """Terms whose sum the weight multiplies."""
        assert product.first
        first = self.tap(product.first)
        if not product.second:
            return [first]
        second = self.tap(product.second).scaled(0, -1 if product.subtract else 1)
        if product.second.delay * self.clocks == 1:
            # A second multiplier takes the subtraction out of a loop that has a single clock.
            self.urgent.add(second.node)
            return [first, second]
        key = product.first, product.second, product.subtract
        if key not in self.operands:
            self.operands[key] = add(first, second)
        return [self.operands[key]]

    def multiply(self, operand: Node, weight: Node) -> list[Term]:
        # Rows in logic can't be shared, and are slower than a DSP block where the loop has no registers.
        hurried = self.choices.interval > 1 or (self.clocks == 1 and operand in self.urgent)
        area = HURRIED_LOGIC_AREA if hurried else LOGIC_AREA
        return Tiling(self.choices.dsp_bits, area).multiply(operand, weight)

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

    def constant_terms(self, words: list[Word]) -> list[list[Term]]:
        """All products with a constant weight, for words that need nothing of one another."""
        rows: list[list[Term]] = [[] for _ in words]
        columns: dict[Node, list[int]] = {}
        for index, word in enumerate(words):
            for product in word.products:
                if isinstance(product.weight, Word) or not product.first:
                    continue
                for term in self.operands_of(product):
                    weight = term.sign * product.weight << term.shift
                    if tiles := self.on_dsp(term.node, weight):
                        rows[index] += tiles
                    else:
                        columns.setdefault(term.node, [0] * len(words))[index] += weight
        return [row + terms for row, terms in zip(rows, multiply_matrix(columns, len(words)), strict=True)]

    def finish(self, word: Word, terms: list[Term]) -> None:
        bits = self.program.fraction_bits
        offset = 1 << (bits - 1)
        for product in word.products:
            if isinstance(product.weight, Word):
                weight = self.values[product.weight]
                for term in self.operands_of(product):
                    tiles = self.multiply(term.node, weight.node)
                    terms += [tile.scaled(term.shift + weight.shift, term.sign) for tile in tiles]
            elif not product.first:
                offset += product.weight << bits
        total = add_all(terms, Term(constant(offset >> (bits - 1)), bits - 1))
        # Bits that are always zero are left out of an exact product, such as a low power of mu.
        zeros = 0
        if offset == 1 << (bits - 1) and word not in self.program.outputs and not self.is_state(word):
            zeros = max(0, min((term.shift for term in terms), default=0) - bits)
        low, high = sum_range(word.products, bits) if word.hold else word.range
        drop = bits + zeros - total.shift
        node = operation((low >> zeros, high >> zeros), lambda value: value.shift_right(drop), total.node)
        if word.hold:
            node, flag = guard(node, word, self.program.channels)
            self.flags.append(flag)
        if any(self.is_state(tap.word) or tap.word in self.in_loop for p in word.products for tap in p.taps):
            self.in_loop.add(word)
        else:
            node.level = self.early
        if any(product.second and product.second.delay == 1 for product in word.products):
            self.urgent.add(node)
        self.values[word] = Term(node, zeros)

    def is_state(self, word: Word) -> bool:
        return bool(word.products) and any(tap.word is word for tap in self.pasts)

    def is_ready(self, word: Word) -> bool:
        """Whether all that its constants multiply has been made."""
        taps = [tap for each in word.products if isinstance(each.weight, int) for tap in each.taps]
        return all(tap.delay or tap.word in self.values for tap in taps)

    def graph(self) -> Graph:
        inputs = tuple(term.node for term in self.values.values())
        shared: dict[Word, list[Term]] = {}
        waiting = list(self.program.words)
        while waiting:
            # Words with no constants go first, so that the constants come as one matrix.
            word = next((each for each in waiting if self.needs_no_constants(each)), waiting[0])
            if word not in shared and not self.needs_no_constants(word):
                group = [each for each in waiting if each not in shared and self.is_ready(each)]
                shared.update(zip(group, self.constant_terms(group), strict=True))
            self.finish(word, shared.get(word, []))
            waiting.remove(word)
        for tap, past in self.pasts.items():
            past.node.source = self.values[tap.word].node
        flag = self.flags[0] if self.flags else constant(0)
        for other in self.flags[1:]:
            flag = operation(BIT, lambda a, b: a | b, flag, other, delay=LOGIC_DELAY)
        return Graph(inputs, (*(self.values[word].node for word in self.program.outputs), flag))

    def needs_no_constants(self, word: Word) -> bool:
        return all(
            isinstance(product.weight, Word) and all(tap.word in self.values for tap in product.taps)
            for product in word.products
        )


def lower(program: Program, choices: Choices) -> Graph:
    """The graph's outputs are the program's, and then the overflow flag."""
    return _Lowering(program, choices).graph()
