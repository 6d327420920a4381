"""Linear programming for all back ends: the wrapper of HiGHS, and bounds that do not trust it."""
