"""The supported boards. To add one, add a line."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Board:
    """An ECP5 or iCE40 board with a default clock, a ``uart`` and two ``led`` resources.

    Attributes:
        platform: Its Amaranth platform class, as ``module:Class``.
        pass_led, fail_led: The LEDs that show how the self-test ended.
    """

    platform: str
    pass_led: int
    fail_led: int


BOARDS = {
    "icebreaker": Board("amaranth_boards.icebreaker:ICEBreakerPlatform", pass_led=1, fail_led=0),
    "ulx3s-45f": Board("amaranth_boards.ulx3s:ULX3S_45F_Platform", pass_led=2, fail_led=0),
    "ulx3s-85f": Board("amaranth_boards.ulx3s:ULX3S_85F_Platform", pass_led=2, fail_led=0),
}
