"""The kernel's source, one module for each part of the semantics.

`events` moves time, `floor` starts and finishes work, `expectation` and `fluid` keep the terminals,
`scoring` calls the rule, `dispatch` chooses, `following` keeps to a course instead, `outcome` sums
up and `loop` ties them together. They are imported only to be compiled:
`python -m sim.kernel.steps` prints the kernel as LLVM text.
"""
