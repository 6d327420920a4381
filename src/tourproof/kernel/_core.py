"""Python prefers the compiled module of this name, so this file runs only where that is missing.

It also lets import-linter, which reads only source files, see the kernel.
"""

raise ImportError("tourproof's kernel is not compiled for this Python. In a checkout, run `make install`.")
