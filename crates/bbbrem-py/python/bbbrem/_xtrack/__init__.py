"""What events and studies both need of Xsuite: a user's line, its collimators, and particles on it."""

# Pickled studies of version 0.2 look for it here.
from .particles import Beam

__all__ = ["Beam"]
