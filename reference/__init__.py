"""The physics of bbbrem once more, in numpy. docs/reference.md says what it is for."""
