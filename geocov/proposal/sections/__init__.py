"""The parts of a proposal. Each gives a list of blocks."""
