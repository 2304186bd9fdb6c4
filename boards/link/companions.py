"""Pins that the other chips on a board need driven, whatever the design is."""

from typing import Any

from amaranth.build import ResourceError
from amaranth.hdl import Elaboratable, Module
from amaranth.lib import io


class KeepAlive(Elaboratable):
    """Drives an ESP32's GPIO0 high. While it is low, the one on a ULX3S reprograms the FPGA in seconds.

    It does nothing on a board with no "esp32" resource, or if the design has requested that itself.
    """

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        try:
            esp32 = platform.request("esp32", 0, dir="-")
        except ResourceError:
            return m
        if hasattr(esp32, "gpio0"):
            m.submodules.wifi_gpio0 = gpio0 = io.Buffer("o", esp32.gpio0)
            m.d.comb += gpio0.o.eq(1)
        return m
