"""A core's networks as the C statements that `model.c.j2` puts together."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from ...design.network.formats import IntegerSum, Term, integer_sums
from ...design.network.sources import Line, Lookup
from ...design.network.words import Network, Tap, Word

LIMB_BITS = 32
NARROW_BITS = 63
"""Sums of up to this many bits are plain `int64_t`. The 64th bit is room for wrapping a state."""
LINE_LENGTH = 100

# The keywords of C and C++ that a word might be called, and the names that the templates use.
_TAKEN = """
and asm auto break case char class const continue default delete do double else enum extern float for friend
goto if inline int long new not operator or private public register restrict return short signed sizeof static
struct switch template this typedef union unsigned using virtual void volatile while xor
add code count fits flag give given in k model multiply number out rounded s segment slot value wrapped
"""


@dataclass(frozen=True)
class Stage:
    """One network in C."""

    network: Network
    members: list[str]
    """The declarations of its state."""
    statements: list[str]
    """One step, from the samples in `in[]` and the state `s->`."""
    outputs: list[str]

    @property
    def lanes_in(self) -> int:
        return len(self.network.samples) // self.network.takes

    @property
    def lanes_out(self) -> int:
        return len(self.outputs) // self.network.gives


@dataclass(frozen=True)
class CModel:
    limbs: int
    """The 32-bit parts of each number, or 0 if an `int64_t` holds every sum."""
    stages: list[Stage]

    @property
    def most_outputs(self) -> int:
        return math.prod(stage.network.gives for stage in self.stages)

    def calls(self, function: str) -> bool:
        """Compilers warn of a helper that nothing calls."""
        return any(f"{function}(" in line for stage in self.stages for line in stage.statements)


def c_model(networks: Sequence[Network]) -> CModel:
    bits = max(map(_widest_sum, networks))
    limbs = 0 if bits <= NARROW_BITS else bits // LIMB_BITS + 1
    return CModel(limbs, [_Writer(network, limbs).stage() for network in networks])


def _widest_sum(network: Network) -> int:
    """The signed width that holds every word, and every partial product and sum in any order."""
    size = {word.name: max(1, -word.format.low, word.format.high) for word in network.words}
    totals = [
        (1 << shift) + sum(abs(f) * (size[w] if w else 1) * (size[t.word] if t else 1) for f, w, t in terms)
        for terms, shift in integer_sums(network).values()
    ]
    return 1 + max([*totals, *size.values()]).bit_length()


def _identifiers(names: Iterable[str]) -> dict[str, str]:
    taken, chosen = set[str](_TAKEN.split()), {}
    for name in names:
        identifier = re.sub(r"\W", "_", name)
        while identifier in taken:
            identifier += "_word"
        taken.add(identifier)
        chosen[name] = identifier
    return chosen


def _filled(pieces: Iterable[str]) -> Iterator[str]:
    """The pieces of one statement, in lines that break only between them."""
    line = ""
    for piece in pieces:
        if line and len(line) + len(piece) >= LINE_LENGTH:
            yield line
            line = "   "
        line += f" {piece}" if line else piece
    yield line


class _Writer:
    """Each word is a local variable. Its past is a ring in the state, indexed by the count of steps, `k`."""

    def __init__(self, network: Network, limbs: int) -> None:
        self.network, self.limbs = network, limbs
        self.sums = integer_sums(network)
        self.names = _identifiers(network.named)
        ages = dict(network.memory)
        for line in (word.source for word in network.words if isinstance(word.source, Line)):
            ages[line.word] = max(ages[line.word], network.longest_line, 1)
        self.rings = {name: 1 << (age - 1).bit_length() for name, age in ages.items() if age}
        self.read = {tap.word for product in network.products for tap in product.taps}
        self.read |= {*network.outputs, *self.rings}

    def stage(self) -> Stage:
        words = [word for word in self.network.words if word.name in self.read]
        members = [f"{{value}} {self.names[name]}_past[{size}];" for name, size in self.rings.items()]
        members += [f"int32_t {self.names[word.name]}_hold;" for word in words if word.hold]
        statements = [line for word in words for line in self._word(word)]
        statements += [f"{self._past(name, 'k')} = {self.names[name]};" for name in self.rings]
        return Stage(self.network, members, statements, [self.names[name] for name in self.network.outputs])

    def _past(self, word: str, step: str) -> str:
        return f"s->{self.names[word]}_past[{step} % {self.rings[word]}]"

    def _tap(self, tap: Tap) -> str:
        return self._past(tap.word, f"(k - {tap.delay})") if tap.delay else self.names[tap.word]

    def _number(self, integer: str) -> str:
        return f"number({integer})" if self.limbs else integer

    def _constant(self, constant: int) -> str:
        if abs(constant) < 2**63:
            return self._number(str(constant))
        limbs = (constant >> (LIMB_BITS * index) & (2**LIMB_BITS - 1) for index in range(self.limbs))
        return f"(value){{{{{', '.join(f'{limb:#x}u' for limb in limbs)}}}}}"

    def _factors(self, term: Term) -> list[str]:
        words = [self._tap(tap) for tap in (term.weight and Tap(term.weight), term.tap) if tap]
        return words if words and term.factor == 1 else [self._constant(term.factor), *words]

    def _sum(self, name: str, total: IntegerSum) -> Iterator[str]:
        if self.limbs:
            yield f"value {name} = number(0);"
            for term in total.terms:
                product, *others = self._factors(term)
                for factor in others:
                    product = f"multiply({product}, {factor})"
                yield f"{name} = add({name}, {product});"
        else:
            products = (
                f"{'-' if term.factor < 0 else '+'} "
                + " * ".join(self._factors(term._replace(factor=abs(term.factor))))
                for term in total.terms
            )
            first, *others = products
            pieces = [
                f"value {name} =",
                first.removeprefix("+ ").replace("- ", "-", first[0] == "-"),
                *others,
            ]
            yield from _filled([*pieces[:-1], pieces[-1] + ";"])
        if total.shift:
            yield f"{name} = rounded({name}, {total.shift});"

    def _from_source(self, word: Word) -> Iterator[str]:
        name, source = self.names[word.name], word.source
        assert source
        segment = f"segment(code, {source.bits})"
        if isinstance(source, Line):
            yield f"const uint32_t {name}_delay = (uint32_t)({segment} + {source.offset});"
            past = self._past(source.word, f"(k - {name}_delay)")
            yield f"value {name} = {name}_delay ? {past} : {self.names[source.word]};"
        elif isinstance(source, Lookup):
            entries = (f"{int(math.ldexp(value, word.format.fraction_bits))}," for value in source.values)
            yield from _filled([f"static const int64_t {name}_table[] = {{", *entries, "};"])
            yield f"value {name} = {self._number(f'{name}_table[{segment} + {-source.first}]')};"
        else:
            yield f"value {name} = {self._number(f'code - {segment} * {1 << source.bits}')};"

    def _overflow(self, word: Word) -> Iterator[str]:
        name, bits = self.names[word.name], word.format.bits
        yield f"if (s->{name}_hold > 0) {{ /* after an overflow, it stays zero for {word.hold} steps */"
        yield from (f"    {name} = {self._constant(0)};", f"    s->{name}_hold--;", "    flag = 1;")
        yield f"}} else if (!fits({name}, {bits})) {{"
        yield from (f"    {name} = wrapped({name}, {bits});", f"    s->{name}_hold = {word.hold};")
        yield from ("    flag = 1;", "}")

    def _word(self, word: Word) -> Iterator[str]:
        name, form = self.names[word.name], word.format
        yield f"/* {word.name}: {word.role}, {form.bits} bits, {form.fraction_bits} of them fraction bits */"
        if word.role == "sample":
            yield f"value {name} = in[{self.network.samples.index(word)}];"
        elif word.role == "code":
            yield f"value {name} = {self._number('code')};"
        elif word.source:
            yield from self._from_source(word)
        else:
            yield from self._sum(name, self.sums[word.name])
        if word.hold:
            yield from self._overflow(word)
