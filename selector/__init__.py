"""Learning which rule suits which state, and using that online.

Offline, `samples` draws states and labels them with every rule's makespan, and `training` fits
the `network` to them in torch, as the `settings` say. Online, the `policy` takes a `fingerprint`
at each occasion and ranks the rules with the `weights`, in NumPy alone. `deciding` has a
look-ahead try its first few, and `playing` does so through a whole scenario, for `scheduling`.
`evaluation` compares policies.
"""
