"""Turns a declaration into compiled RK4 kernels with exact derivatives. See docs/engine.md."""
