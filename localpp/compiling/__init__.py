"""What lies behind the decorators of `localpp.jit`."""
