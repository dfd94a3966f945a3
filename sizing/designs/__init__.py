"""What each design offers to ``fit``: a room here, and a line in the table."""

from ...model.designs import DESIGNS
from ...model.designs.design import Design
from .chase import BlockOffer, PipelineOffer
from .offer import Offer
from .search.offers import PacketOffer, SearchOffer

OFFERS: dict[type[Design], type[Offer]] = {
    DESIGNS["word", "ml"]: SearchOffer,
    DESIGNS["packet", "ml"]: PacketOffer,
    DESIGNS["word", "chase"]: PipelineOffer,
    DESIGNS["product", "chase"]: BlockOffer,
}
