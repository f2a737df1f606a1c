"""What `dsevolve demo` shows: a build on a made-up plant, judged on weeks that it has not seen.

`plant` draws the plant of `plant.yaml` and parts its history from the weeks ahead. `contest` plays
those with each method, and `page` shows the results.
"""
