"""What is asked of a kind of cut."""

from typing import Protocol

from tourproof.decompose.generation.relaxation import Relaxation
from tourproof.decompose.master.rows import Row


class Separator(Protocol):
    is_robust: bool
    """Whether its cuts lie on arcs, and so make pricing no harder."""

    def separate(self, relaxation: Relaxation) -> list[Row]:
        """Rows that the solution violates, and that every plan keeps."""
