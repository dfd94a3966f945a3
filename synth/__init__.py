"""Resources and clock rates, from open synthesis tools."""

from .asic import map_to_cells
from .fpga import implement
from .resources import Resources
from .targets import TARGETS

__all__ = ["TARGETS", "Resources", "implement", "map_to_cells"]
