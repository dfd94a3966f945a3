"""A generator of constrained ORBGRAND decoders for FPGAs and ASICs.

The public API is what ``orbgrand.model``, ``orbgrand.hw``, ``orbgrand.sim`` and ``orbgrand.synth``
list in ``__all__``. Their submodules are internal.
"""

__version__ = "0.1.0"
