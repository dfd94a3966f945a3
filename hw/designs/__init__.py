"""The gateware of each design: a room here, and a line in the table."""

from ...model.designs import DESIGNS
from ...model.designs.design import Design
from ..circuit import Circuit
from .chase.decoder import ChaseDecoder
from .chase.product.decoder import ProductDecoder
from .search.decoder import SearchingDecoder
from .search.packets.decoder import PacketDecoder

CIRCUITS: dict[type[Design], type[Circuit]] = {
    DESIGNS["word", "ml"]: SearchingDecoder,
    DESIGNS["packet", "ml"]: PacketDecoder,
    DESIGNS["word", "chase"]: ChaseDecoder,
    DESIGNS["product", "chase"]: ProductDecoder,
}
