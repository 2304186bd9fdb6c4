"""Writes the loop that runs one network, in LLVM's IR: the golden model's arithmetic, or its float twin's."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from llvmlite import ir

from ...design.network.formats import IntegerSum, integer_sums
from ...design.network.sources import Line, Lookup
from ...design.network.words import CODE, Network, Range, Tap, Word
from .values import INDEX, LIMB, REAL, Arithmetic, Value, constant, limbs

FUNCTION = "run_steps"
BYTE = ir.IntType(8)

Term = tuple[float, str | None, Tap | None]
"""A factor, times a weight word, times a tap. Either of the two may be missing."""
Scaled = tuple[tuple[int, Tap | None], ...]
"""A sum of taps, each times a power of two or its negative."""


class Layout(NamedTuple):
    """The arrays that the loop reads and writes. Each has a row for each step.

        run_steps(count, inputs, codes, history, outputs, flags, holds)

    `history` points at the first step's row, with `past` rows before it. `holds` has each word's steps of
    hold still left, in the order of `holding`. It returns -1, or the number of a word that left its format.
    """

    inputs: tuple[str, ...]
    """The samples; for the float twin, the weights too."""
    history: tuple[str, ...]
    """The words that are read later."""
    past: int
    holding: tuple[str, ...]
    limbs: int
    """The 64-bit parts of each value, lowest first."""

    @classmethod
    def of(cls, network: Network, *, exact: bool) -> "Layout":
        words = network.words
        lines = {word.source.word for word in words if isinstance(word.source, Line)}
        weights = () if exact else (word for word in words if word.role in ("code", "weight"))
        return cls(
            inputs=tuple(word.name for word in (*network.samples, *weights)),
            history=tuple(word.name for word in words if network.memory[word.name] or word.name in lines),
            past=max(*network.memory.values(), network.longest_line),
            holding=tuple(word.name for word in words if word.hold and exact),
            limbs=limbs(*(word.format.range for word in words)) if exact else 1,
        )


def _real_terms(word: Word) -> Iterable[Term]:
    for each in word.products:
        for sign, tap in each.operands:
            yield (
                (sign, each.weight, tap) if isinstance(each.weight, str) else (sign * each.weight, None, tap)
            )


def _age(tap: Tap | None) -> float:
    return tap.delay if tap else math.inf


def _with_zero(span: Range) -> Range:
    return min(span[0], 0), max(span[1], 0)


class _Step:
    """The body of the loop: each word in turn, with the present values in registers."""

    def __init__(self, network: Network, layout: Layout, exact: bool, builder: Any, k: Any) -> None:
        self.network, self.layout, self.exact, self.builder = network, layout, exact, builder
        self.math, self.kind = Arithmetic(builder), ir.IntType(LIMB * layout.limbs) if exact else REAL
        inputs, codes, history, outputs, flags, self.holds = builder.function.args[1:]

        def row(array: Any, kind: Any, width: int) -> Any:
            return builder.gep(builder.bitcast(array, kind.as_pointer()), [builder.mul(k, INDEX(width))])

        self.inputs, self.code = row(inputs, self.kind, len(layout.inputs)), row(codes, INDEX, 1)
        self.history = row(history, self.kind, len(layout.history))
        self.outputs, self.flag = row(outputs, self.kind, len(network.outputs)), row(flags, BYTE, 1)
        self.columns = {name: column for column, name in enumerate(layout.history)}
        self.sums = integer_sums(network) if exact else {}
        self.values: dict[Tap | None, Value] = {None: self._number(1)}
        self.tap_sums: dict[Scaled, Value] = {}

    def write(self) -> None:
        given = {name: column for column, name in enumerate(self.layout.inputs)}
        for number, word in enumerate(self.network.words):
            if word.name in given:
                value = self._load(self.inputs, INDEX(given[word.name]), word)
            elif word.role == "code":
                value = self._code()
            elif self.exact:
                value = self._source(word) if word.source else self._rounded(self.sums[word.name])
                value = self._held(word, value) if word.hold else self._checked(word, number, value)
            else:
                value = self._source(word) if word.source else self._sum(_real_terms(word))
            self.values[Tap(word.name)] = value
            if word.name in self.columns:
                self._store(self.history, self.columns[word.name], value)
        for column, name in enumerate(self.network.outputs):
            self._store(self.outputs, column, self.values[Tap(name)])

    def _number(self, value: float) -> Value:
        return constant(int(value) if self.exact else float(value))

    def _load(self, row: Any, place: Any, word: Word) -> Value:
        loaded = self.builder.load(self.builder.gep(row, [place]), align=8)
        return Value(loaded, _with_zero(word.format.range) if self.exact else None)

    def _store(self, row: Any, column: int, value: Value) -> None:
        self.builder.store(self.math.cast(value, self.kind), self.builder.gep(row, [INDEX(column)]), align=8)

    def _code(self) -> Value:
        """Clamped, so that no code can take a table's or a line's index outside its array."""
        code = Value(self.builder.load(self.code), (-(2**63), 2**63 - 1))
        return self.math.clamp(code, self.network.named[CODE].format.range)

    def _tap(self, tap: Tap | None) -> Value:
        if tap and tap not in self.values:
            place = self.columns[tap.word] - tap.delay * len(self.columns)
            self.values[tap] = self._load(self.history, INDEX(place), self.network.named[tap.word])
        return self.values[tap]

    def _source(self, word: Word) -> Value:
        source, code = word.source, self.values[Tap(CODE)] if self.exact else self._code()
        assert source
        which = self.math.shift(self.math.add(code, constant(1 << source.bits >> 1)), source.bits)
        if isinstance(source, Line):
            delay = self.math.add(which, constant(source.offset))
            assert 0 <= delay.range[0] <= delay.range[1] <= self.layout.past
            back = self.math.cast(self.math.multiply(delay, constant(len(self.columns))), INDEX)
            place = self.builder.sub(INDEX(self.columns[source.word]), back)
            return self._load(self.history, place, self.network.named[source.word])
        if isinstance(source, Lookup):
            return self._lookup(word, source, self.math.add(which, constant(-source.first)))
        low_bits = self.math.wrap(code, source.bits) if source.bits else constant(0)
        finer = word.format.fraction_bits - self.network.named[CODE].format.fraction_bits
        return self.math.multiply(low_bits, constant(1 << finer))

    def _lookup(self, word: Word, source: Lookup, index: Value) -> Value:
        assert 0 <= index.range[0] <= index.range[1] < len(source.values)
        entries = [int(math.ldexp(each, word.format.fraction_bits)) for each in source.values]
        kind = ir.IntType(LIMB * limbs(span := (min(entries), max(entries))))
        data = bytearray().join(each.to_bytes(kind.width // 8, "little", signed=True) for each in entries)
        table: Any = ir.GlobalVariable(
            self.builder.module, ir.ArrayType(BYTE, len(data)), f"table_{word.name}"
        )
        table.initializer, table.global_constant, table.align = table.value_type(data), True, 8
        entry = self.builder.gep(
            self.builder.bitcast(table, kind.as_pointer()), [self.math.cast(index, INDEX)]
        )
        return Value(self.builder.load(entry, align=8), span)

    def _tap_sum(self, taps: Scaled) -> Value:
        """Several words often multiply the same difference, which is then formed once."""
        if taps not in self.tap_sums:
            self.tap_sums[taps] = self.math.total(self._times(scale, self._tap(tap)) for scale, tap in taps)
        return self.tap_sums[taps]

    def _times(self, factor: float, value: Value) -> Value:
        return value if factor == 1 else self.math.multiply(self._number(factor), value)

    def _groups(self, terms: Iterable[Term]) -> dict[tuple[str | None, float], Scaled]:
        """By weight and factor, the taps that are added before those multiply them, oldest first.

        c (x - y) has two factors in integers, if y has more fraction bits than x. Scaling x makes them one.
        """
        terms = sorted(terms, key=lambda term: -_age(term[2]))
        bits = {tap: self.network.named[tap.word].format.fraction_bits for *_, tap in terms if tap}
        groups: dict[tuple[str | None, float], Scaled] = defaultdict(tuple)
        for factor, weight, tap in terms:
            scale = 1 << max(bits.values()) - bits[tap] if tap and self.exact else 1
            factor, scale = (factor // scale, scale) if scale > 1 and factor % scale == 0 else (factor, 1)
            # The first term of a group gives it its sign.
            sign = -1 if (weight, -factor) in groups else 1
            groups[weight, sign * factor] += ((sign * scale, tap),)
        return groups

    def _sum(self, terms: Iterable[Term], start: int = 0) -> Value:
        """The newest taps come last, which shortens the path from one step to the next."""
        by_weight: dict[str | None, list[tuple[float, Value]]] = defaultdict(list)
        for (weight, factor), taps in self._groups(terms).items():
            by_weight[weight].append((_age(taps[-1][1]), self._times(factor, self._tap_sum(taps))))
        parts = [(math.inf, self._number(start)), *by_weight.pop(None, ())]
        for weight, products in by_weight.items():
            ages, values = zip(*products, strict=True)
            parts.append(
                (min(ages), self.math.multiply(self._tap(Tap(str(weight))), self.math.total(values)))
            )
        return self.math.total(part for _, part in sorted(parts, key=lambda part: -part[0]))

    def _rounded(self, exact: IntegerSum) -> Value:
        return self.math.shift(self._sum(exact.terms, 1 << exact.shift >> 1), exact.shift)

    def _checked(self, word: Word, number: int, value: Value) -> Value:
        """Ends the run if the word leaves its format, unless its operands' ranges rule that out."""
        (low, high), (least, most) = word.format.range, value.range
        if low <= least and most <= high:
            return value
        with self.builder.if_then(self.math.is_outside(value, (low, high)), likely=False):
            self.builder.ret(INDEX(number))
        return Value(self.math.cast(value, ir.IntType(LIMB * limbs((low, high)))), (low, high))

    def _held(self, word: Word, value: Value) -> Value:
        """The word wraps, and is then zero for `hold` steps. All of those steps are flagged."""
        builder, kind = self.builder, ir.IntType(LIMB * limbs(word.format.range))
        counters = builder.bitcast(self.holds, INDEX.as_pointer())
        counter = builder.gep(counters, [INDEX(self.layout.holding.index(word.name))])
        left, plain, before = builder.load(counter), self.math.cast(value, kind), builder.block
        is_held = builder.icmp_signed("!=", left, INDEX(0))
        with builder.if_then(
            builder.or_(is_held, self.math.is_outside(value, word.format.range)), likely=False
        ):
            wrapped = self.math.cast(self.math.wrap(value, word.format.bits), kind)
            cleared, inside = builder.select(is_held, kind(0), wrapped), builder.block
            builder.store(builder.select(is_held, builder.sub(left, INDEX(1)), INDEX(word.hold)), counter)
            builder.store(BYTE(1), self.flag)
        result = builder.phi(kind)
        result.add_incoming(plain, before)
        result.add_incoming(cleared, inside)
        return Value(result, word.format.range)


def steps_module(network: Network, layout: Layout, *, exact: bool) -> str:
    """The text of a module with the function that `Layout` describes. `count` must be at least 1."""
    module = ir.Module()
    function = ir.Function(module, ir.FunctionType(INDEX, [INDEX, *[BYTE.as_pointer()] * 6]), FUNCTION)
    for array in function.args[1:]:
        array.add_attribute("noalias")
    entry, loop, end = (function.append_basic_block(name) for name in ("entry", "loop", "end"))
    ir.IRBuilder(entry).branch(loop)
    ir.IRBuilder(end).ret(INDEX(-1))
    builder: Any = ir.IRBuilder(loop)
    k = builder.phi(INDEX)
    _Step(network, layout, exact, builder, k).write()
    following = builder.add(k, INDEX(1))
    k.add_incoming(INDEX(0), entry)
    k.add_incoming(following, builder.block)
    builder.cbranch(builder.icmp_signed("<", following, function.args[0]), loop, end)
    return str(module)
