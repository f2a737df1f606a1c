"""The data models, which validate themselves.

A `scenario` is a shop with all that will happen in it, and a `schedule` is what was done there.
`clock` and `shifts` tie times to the wall clock, and `types` holds the field types that they share.
`links` is about jobs that follow one another, and `pools` about people and tools. `showable`
checks new jobs for what a plan could not show.
"""
