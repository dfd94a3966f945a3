"""Bitstreams for FPGA boards, and the host's end of their serial link."""

from .build import build_bitstream
from .catalogue import BOARDS, Board
from .host import BoardDecoder

__all__ = ["BOARDS", "Board", "BoardDecoder", "build_bitstream"]
