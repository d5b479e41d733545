"""The one way to compile a function, and the shortcuts behind it.

cache_files   where compiled code is kept
modes         whether the shortcuts are in use
shortcuts     all that relies on Numba's internals
vectors       arithmetic on several numbers at once
vector_code   its machine code
dispatchers   Numba's object for a function, in each mode
lazy          stand-ins for those, which fall back to a plainer mode
standalone    running a cached kernel without Numba
jit           the decorators: the way in
"""
