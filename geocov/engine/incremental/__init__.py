"""An edited study, mapped again from the path loss that is held in memory."""
