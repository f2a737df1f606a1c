"""A plant's twin: endless weeks that might have been the plant's, drawn from what it has had.

A `record` is what is known of a plant. `drawing` makes runs from its earlier part, and replays the
rest. `likeness` sets the twin beside the record, and `portrait` describes it to a language model.
"""

from sim.twin.drawing import Drawn, Twin, begun
from sim.twin.likeness import Likeness, likeness
from sim.twin.record import PlantRecord, is_plant

__all__ = ["Drawn", "Likeness", "PlantRecord", "Twin", "begun", "is_plant", "likeness"]
