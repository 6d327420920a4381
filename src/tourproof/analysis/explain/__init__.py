"""Why shipments are skipped, what each family of rules costs, and what each shipment is worth."""

from tourproof.analysis.explain.explanation import Explanation
from tourproof.analysis.explain.inquiry import explain

__all__ = ["Explanation", "explain"]
