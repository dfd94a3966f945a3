"""What a rule with gateware answers besides."""

from abc import abstractmethod
from typing import Any

import numpy as np

from ..order import Pattern
from .rule import Rule


class Built(Rule):
    """A rule that a design can be built for, described and tested."""

    @abstractmethod
    def method(self) -> str:
        """How it decodes, in a few sentences for a generated file's header."""

    @property
    def built_in(self) -> dict[str, object]:
        """Those of the settings that a programmable core cannot be loaded with."""
        return self.settings

    def capacities(self) -> dict[str, int]:
        """What a programmable core that was built for it can hold, each by its name."""
        return {"n": self.code.n, "n - k": self.code.redundancy}

    @abstractmethod
    def extremes(self) -> tuple[Pattern, Pattern | None]:
        """For tests: the last errors that it can mend, and the first that it cannot, if any."""

    @abstractmethod
    def some_errors(self, rng: np.random.Generator) -> Pattern:
        """For tests: errors at any depth of its search, with the shallow ones likelier."""

    def some_limit(self, rng: np.random.Generator) -> dict[str, Any]:
        """For tests: the options of a random limit that a programmable core can be loaded with."""
        return {}
