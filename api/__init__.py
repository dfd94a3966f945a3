"""A generator of constrained ORBGRAND decoders for FPGAs and ASICs.

The public API is what ``model``, ``hw``, ``sim``, ``synth``, ``boards``, ``export`` and ``report``
list in ``__all__``. Their submodules are internal.
"""

__version__ = "0.3.0"
