"""Column generation: the loop, the stages of pricing, and the relaxation that it leaves."""
