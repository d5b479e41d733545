"""The one way to compile a function, in `jit`, and the shortcuts behind it."""
