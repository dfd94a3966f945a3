"""The gateware of each design: a room here, and a line in the table."""

from ...model.designs import Chaser, Packets, Searching, Turbo
from ...model.designs.design import Design
from ..circuit import Circuit
from .chase.decoder import ChaseDecoder
from .chase.product.decoder import ProductDecoder
from .search.decoder import SearchingDecoder
from .search.packets.decoder import PacketDecoder

CIRCUITS: dict[type[Design], type[Circuit]] = {
    Searching: SearchingDecoder,
    Packets: PacketDecoder,
    Chaser: ChaseDecoder,
    Turbo: ProductDecoder,
}
