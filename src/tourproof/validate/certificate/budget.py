"""Work is counted, not timed, so that a certificate gets the same verdict on every machine."""

from tourproof.validate.certificate.document import Rejected

MOST_STEPS = 4 * 10**8
"""A step is about one comparison of two labels, so this is a few minutes at the most."""


class Budget:
    def __init__(self, steps: int) -> None:
        self.limit, self.spent = min(steps, MOST_STEPS), 0

    def spend(self, steps: int) -> None:
        self.spent += steps
        if self.spent > self.limit:
            raise Rejected(f"Checking it takes more than the {self.limit:,} steps that are allowed.")
