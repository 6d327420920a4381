"""Makes certificates. It searches with floats and HiGHS, and takes each bound from the verifier's code."""
