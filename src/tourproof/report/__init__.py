"""The plots of a result, and the page and the notebook view that hold them.

`tourproof.analysis` exports what is public. matplotlib is imported only when something is drawn.
"""
