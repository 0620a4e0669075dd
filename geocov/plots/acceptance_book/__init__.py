"""An acceptance plan on paper, for a crew in a vehicle: tile maps and score sheets."""
