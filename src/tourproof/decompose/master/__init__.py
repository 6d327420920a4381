"""The restricted master LP: its objective, rows and columns, and the stabilisation of its duals."""
