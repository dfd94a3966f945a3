"""The supported boards. To add one, add a line."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Board:
    """An ECP5, iCE40 or Gowin board with a default clock, a ``uart`` and two ``led`` resources.

    Attributes:
        platform: Its Amaranth platform class, as ``module:Class``.
        pass_led, fail_led: The LEDs that show how the self-test ended.
        held_high: Pins that must not float, each as a resource and one of its signals.
    """

    platform: str
    pass_led: int
    fail_led: int
    held_high: tuple[tuple[str, str], ...] = ()


# While this pin is low, the ESP32's stock firmware may load a bitstream of its own over ours. It
# is on L2, and from board version 3.1.6 on F1. On older boards F1 enables the ESP32, which is fine.
_WIFI_GPIO0 = (("esp32", "gpio0"), ("esp32", "en"))


BOARDS = {
    "icebreaker": Board("amaranth_boards.icebreaker:ICEBreakerPlatform", pass_led=1, fail_led=0),
    "ulx3s-45f": Board("amaranth_boards.ulx3s:ULX3S_45F_Platform", 2, 0, _WIFI_GPIO0),
    "ulx3s-85f": Board("amaranth_boards.ulx3s:ULX3S_85F_Platform", 2, 0, _WIFI_GPIO0),
    "tang-nano-9k": Board("amaranth_boards.tang_nano_9k:TangNano9kPlatform", 0, 5),
    "tang-primer-20k": Board("amaranth_boards.tang_primer_20k:TangPrimer20kDockPlatform", 0, 5),
}
