"""Machine code: the stepper that all models share, and the kernels that it calls for each."""
