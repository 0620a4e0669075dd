"""Land cover to the ten clutter classes, and their loss at the receiver."""
