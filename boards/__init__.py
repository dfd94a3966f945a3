"""Bitstreams for FPGA boards, and the host's end of their serial link."""

from .build import build_bitstream
from .catalogue import BOARDS, Board
from .host import BoardDecoder
from .tester import BoardTester

__all__ = ["BOARDS", "Board", "BoardDecoder", "BoardTester", "build_bitstream"]
