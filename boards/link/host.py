"""The host's end of the serial link."""

from collections.abc import Iterable, Sequence
from typing import Any

from ...design.core.core import Core
from ...design.errors import ToolError
from . import protocol
from .protocol import FLAG

__all__ = ["CorruptFrameError", "Host", "LinkError", "SilentPortError", "WrongBuildError"]

MAX_REPLY_BYTES = 65_536
SETTLE_SECONDS = 0.1
"""Longer than a USB serial adapter holds bytes back."""


class LinkError(ToolError):
    """The serial link to a board failed, so nothing is known about the core."""


class SilentPortError(LinkError):
    """Nothing answers on the port."""


class CorruptFrameError(LinkError):
    """A frame was damaged on its way, or what answers does not speak the link's protocol."""


class WrongBuildError(LinkError):
    """The board runs another build."""


class Host:
    """Sends one request at a time over an open pyserial port, and waits for its reply."""

    def __init__(self, core: Core, port: Any, *, timeout: float) -> None:
        self._core, self._port, self._timeout = core, port, timeout
        self._name = getattr(port, "name", None) or "the port"

    def restart(self) -> None:
        """Resets the core, and makes sure that it is this build."""
        self._settle()
        found = self._exchange(protocol.RESTART, b"", protocol.IDENTITY)
        wanted = protocol.fingerprint(self._core)
        if found != wanted:
            raise WrongBuildError(
                f"The board on {self._name} runs another build: its fingerprint is {found.hex()}, not "
                f"{wanted.hex()}. Program it with the bitstream from the folder of {self._core.name}."
            )

    @property
    def batch(self) -> int:
        """The most inputs that one call of `process` takes."""
        return protocol.MAX_PAYLOAD // protocol.record_bytes(protocol.input_fields(self._core))

    def process(self, inputs: Iterable[Sequence[int]]) -> list[list[int]]:
        """Sends input records, and returns the output records that the core gave meanwhile."""
        payload = b"".join(protocol.pack(each, protocol.input_fields(self._core)) for each in inputs)
        reply = self._exchange(protocol.SAMPLES, payload, protocol.OUTPUTS)
        fields = protocol.output_fields(self._core)
        size = protocol.record_bytes(fields)
        if len(reply) % size:
            raise self._corrupt(f"a reply of {len(reply)} bytes does not hold whole outputs of {size}")
        return [protocol.unpack(reply[at : at + size], fields) for at in range(0, len(reply), size)]

    def _settle(self) -> None:
        """Ends any frame that an interrupted run left open, and discards what the board still has to say."""
        self._port.timeout = min(SETTLE_SECONDS, self._timeout)
        self._port.write(bytes([FLAG]))
        stale = b""
        while chunk := self._read():
            stale += chunk
            if len(stale) > MAX_REPLY_BYTES // 8:
                raise self._corrupt("the device keeps sending without being asked")
        self._port.timeout = self._timeout

    def _read(self) -> bytes:
        return self._port.read(max(1, self._port.in_waiting))

    def _exchange(self, command: int, payload: bytes, expected: int) -> bytes:
        self._port.write(protocol.encode(command, payload))
        heard = b""
        while FLAG not in (body := heard.lstrip(bytes([FLAG]))):
            chunk = self._read()
            if not chunk and not heard:
                stopped = "does not answer" if command == protocol.RESTART else "has stopped answering"
                raise SilentPortError(
                    f"{self._name} {stopped}: it was silent for {self._timeout:g} s. Check that the board is "
                    "powered and programmed with a bitstream from `allpass build --board`, and that this is "
                    "its UART's port; a board may show two. A Tang Nano's own USB bridge is unreliable on "
                    "some Linux machines: try an external 3.3 V USB-serial adapter on two other pins, as "
                    "docs/boards.md shows."
                )
            if not chunk:
                raise self._corrupt(f"a reply broke off after {len(heard)} bytes")
            heard += chunk
            if heard[0] != FLAG or len(heard) > MAX_REPLY_BYTES:
                raise self._corrupt(f"the reply {heard[:12].hex(' ')} is no frame")

        frame = protocol.decode(body[: body.index(FLAG)])
        if frame is None:
            raise self._corrupt("a reply failed its CRC")
        if frame[0] == protocol.REJECTED:
            raise self._corrupt("a request failed its CRC on the board")
        if frame[0] == command:
            raise self._corrupt("the port only echoes what it is sent")
        if frame[0] != expected:
            raise self._corrupt(f"a reply has the unknown type {frame[0]:#04x}")
        return frame[1]

    def _corrupt(self, reason: str) -> CorruptFrameError:
        return CorruptFrameError(
            f"Corrupt frame on {self._name}: {reason}. Check the cable, the baud rate, that no other program "
            "has the port open, and that the board runs a bitstream from `allpass build --board`."
        )
