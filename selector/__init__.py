"""Learning which rule suits which state, and using that online.

Offline, `samples` draws states and labels them with every rule's makespan, and `training` fits
the `network` to them in torch, as the `settings` say. Online, the `policy` takes a `fingerprint`
at each occasion and ranks the rules with the `weights`, in NumPy alone. `familiarity`, `rush`
and `untrained` are where it overrules them. `scheduling` runs a whole scenario, and `evaluation`
compares policies.
"""
