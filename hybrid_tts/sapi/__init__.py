"""A Windows system voice: the SAPI 5 DLLs, the engine that they start, and their registration."""
