"""The physics of bbbrem once more, in numpy. docs/physics/in-numpy.md says what it is for."""
