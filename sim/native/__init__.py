"""Building and loading machine code, for the kernel, the plan search and compiled rules.

`target` sets LLVM up for this processor. `jit` turns numba functions, called steps, into LLVM text,
and `program` compiles that once, keeps it on disk and calls it. `records` declares the record
types that steps work on, and `threads` runs programs on all cores.
"""
