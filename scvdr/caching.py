"""A `cached_property` that lets threads work side by side."""

import functools
from contextlib import nullcontext
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from functools import cached_property as cached_property
else:

    class cached_property(functools.cached_property):
        """Python 3.11 holds one lock for all instances, so downloads would wait for each other."""

        def __init__(self, func):
            super().__init__(func)
            self.lock = nullcontext()
