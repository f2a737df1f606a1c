"""Learning which rule suits which state, and using that online.

Offline, `samples` draws states and labels them with every rule's makespan, and `training` fits
the `network` to them in torch. Online, the `policy` takes a `fingerprint` at each event and ranks
the rules with the `weights`, in NumPy alone. With a budget, `planning` searches for a better plan.
`cpsat` is the solver that this is compared with.
"""
