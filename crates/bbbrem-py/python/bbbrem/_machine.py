"""Machines as dictionaries."""

import json
from typing import Any

from . import _core
from ._notes import warn_of
from ._settings import Machine, Overrides, request


def presets() -> list[str]:
    """The names of the machines that are built in."""
    return _core.presets()


def _plain(table: dict[str, Any]) -> dict[str, Any]:
    return {key: int(value) if key in ("bunches", "interaction_points") else value for key, value in table.items()}


def machine(machine: Machine | None = None, overrides: Overrides | None = None) -> dict[str, Any]:
    """A preset or a file as a dictionary in the form of a machine file, with numbers in GeV, m, rad, A and Hz.

    What both beams share is under "beams", and the rest under each beam's name. Change it, and pass it wherever
    a machine is taken. `overrides` are as for `Generator`.
    """
    stored, notes = json.loads(_core.machine_json(request(machine, overrides)))
    warn_of(notes)
    gas = {"gas": stored.pop("gas")} if "gas" in stored else {}
    beams = {name: _plain(table) for name, table in stored.items() if isinstance(table, dict)}
    top = _plain({key: value for key, value in stored.items() if key not in beams})
    if len(beams) == 1:
        return top | beams | gas
    first, second = beams.values()
    if "tilt" in first and "tilt" in second:
        del top["crossing_angle"]
    shared = {key: value for key, value in first.items() if second.get(key) == value}
    own = {name: {key: value for key, value in table.items() if key not in shared} for name, table in beams.items()}
    return top | {"beams": shared} | own | gas
