"""From a declaration to compiled RK4 kernels with exact derivatives. See docs/engine.md."""
