"""Resources and clock rates, from open synthesis tools."""

from .resources import Resources

__all__ = ["Resources"]
