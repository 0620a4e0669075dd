"""A study with its files opened and checked: its ground, its radios and its warnings."""
