"""The frames and records of the serial link, as the host sees them. `docs/boards.md` describes them."""

import binascii
import hashlib
import json
from collections.abc import Sequence

from ...design.core.core import Core
from ...design.files.stored import design_json

BAUD = 115_200
VERSION = 1

FLAG = 0x7E
ESCAPE = 0x7D
FLIP = 0x20

# Replies differ from requests, so that a port that only echoes is not taken for a board.
RESTART, IDENTITY = ord("R"), ord("r")
SAMPLES, OUTPUTS = ord("S"), ord("s")
REJECTED = ord("e")

BUFFER_BYTES = 256
"""The board holds a whole request, with its command and CRC, until it has checked it."""
MAX_PAYLOAD = BUFFER_BYTES - 3
FINGERPRINT_BYTES = 4


def encode(command: int, payload: bytes = b"") -> bytes:
    """One frame, as it goes on the wire."""
    body = bytes([command]) + payload
    body += binascii.crc_hqx(body, 0xFFFF).to_bytes(2, "big")
    for special in (ESCAPE, FLAG):
        body = body.replace(bytes([special]), bytes([ESCAPE, special ^ FLIP]))
    return bytes([FLAG, *body, FLAG])


def decode(escaped: bytes) -> tuple[int, bytes] | None:
    """The command and payload from the bytes between two flags, or None if they fail the check."""
    body = escaped
    for special in (FLAG, ESCAPE):
        body = body.replace(bytes([ESCAPE, special ^ FLIP]), bytes([special]))
    if len(body) < 3 or binascii.crc_hqx(body, 0xFFFF):
        return None
    return body[0], body[1:-2]


def fingerprint(core: Core) -> bytes:
    """Tells builds apart: a hash of the name, the coefficients, the word lengths and the schedule.

    Bitstreams hold it, so it must never change for a stored core. It therefore takes the keys of the file.
    """
    design = core.design
    scale = 2**core.coefficient_bits
    coefficients = [
        [[round(value * scale) for value in row] for row in allpass.c + (allpass.c_imag or ())]
        for allpass in design.graph.allpasses
    ]
    keys = (
        "name code_range coefficient_bits data_bits output_bits tune_bits tune_fraction_bits guard_bits "
        "weight_bits state_bits rotation_words structure rate input_bands channels interval latency "
        "multiplier_style"
    )
    stored = design_json(design)
    facts = [VERSION, coefficients, stored["layout"], round(design.delay)]
    if "prototype" in stored:
        facts.append(stored["prototype"])
    if "graph" in stored:
        # A delay of 3 comes back from the file as 3.0, and both must give one fingerprint.
        facts.append(json.loads(json.dumps(stored["graph"]), parse_int=float))
    facts += [core.tlast] if core.tlast else []
    text = json.dumps(facts + [getattr(core, key) for key in keys.split()], default=int)
    return hashlib.sha256(text.encode()).digest()[:FINGERPRINT_BYTES]


def input_fields(core: Core) -> list[int]:
    """The widths in an input record, lowest first: the lanes, the tuning code, and `last`."""
    return [core.data_bits] * len(core.input_lanes) + [core.tune_bits] * core.tunable + [1] * bool(core.tlast)


def output_fields(core: Core) -> list[int]:
    """The widths in an output record, lowest first: the lanes, the flag, and `last`."""
    return [core.output_bits] * len(core.output_lanes) + [1, 1]


def record_bytes(fields: Sequence[int]) -> int:
    return -(-sum(fields) // 8)


def pack(values: Sequence[int], fields: Sequence[int]) -> bytes:
    word = 0
    for value, bits in reversed(list(zip(values, fields, strict=True))):
        word = word << bits | int(value) % 2**bits
    return word.to_bytes(record_bytes(fields), "little")


def unpack(record: bytes, fields: Sequence[int]) -> list[int]:
    """The fields of a record. Those wider than one bit are signed."""
    word = int.from_bytes(record, "little")
    values = []
    for bits in fields:
        word, value = divmod(word, 2**bits)
        values.append(value - 2**bits if bits > 1 and value >> (bits - 1) else value)
    return values
