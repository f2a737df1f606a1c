"""Rules are data: text that is parsed against a whitelist and never executed.

`language.parse` turns text into a `Rule`, whose `program` is a list of primitive steps.
`compiler` turns programs into machine code for the kernel, and `scores` runs that on given values.
`terminals` is what a rule can read, `classical` holds the textbook rules, and `workshops` those for
assemblies and pools.
"""
