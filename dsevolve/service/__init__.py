"""The live service.

A `floor` is a shop's state in the kernel, moved by `events`. A `timeline` keeps recent events in
order of time, and `snapshots` store its start. A `shop` adds decisions, `advice` and the journal,
and `shops` holds them all with the release that is `serving`. `routes`, `guard`, `pages`, `views`
and `server` put that on HTTP, and `replay` is a client.
"""
