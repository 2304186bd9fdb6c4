"""Word lengths of the datapath, and the guarantees that they give."""

from .sizing import size_words
from .weights import denominators

__all__ = ["denominators", "size_words"]
