"""The kernel's source, one module for each part of the semantics.

`events` moves time, and `floor` starts and finishes work. `expectation`, `fluid` and `urgency`
keep the terminals, `scoring` calls the rule, and `dispatch` chooses what starts, unless a
`fixed_sequence` is followed. `firm` work goes before either. `outcome` sums a run up, and `loop`
ties them together.

They are imported only to be compiled: `python -m sim.kernel.steps` prints the kernel as LLVM text.
"""
