"""Runs with a program's own Python, and writes down what that program reads from a file."""

import sys

import numpy as np
import ROOT

MM_PER_NS = 299.792458


def root():
    with ROOT.TFile("events.root") as file:
        assert not file.TestBit(ROOT.TFile.kRecovered)
        names = [str(branch.GetName()) for branch in file["events"].GetListOfBranches()]
        settings = str(file["bbbrem"].GetString())
    np.savez("seen.npz", settings=settings, **ROOT.RDataFrame("events", "events.root").AsNumpy(names))


def ddsim():
    import DDG4  # noqa: F401 (it loads the classes)

    with ROOT.TFile("simulated.root") as file:
        rows = [
            [p.pdgID, p.genStatus, p.psx / 1e3, p.psy / 1e3, p.psz / 1e3, p.vsx, p.vsy, p.vsz, p.time * MM_PER_NS]
            + [p.mass / 1e3, p.vez]
            for event in file["EVENT"]
            for p in event.MCParticles
            if p.genStatus
        ]
    np.savetxt("seen.txt", rows)


def tree():
    for library in ("libHepMC3", "libHepMC3rootIO"):
        ROOT.gSystem.Load(library)
    ROOT.gInterpreter.Declare(
        "".join(f"#include <HepMC3/{name}.h>\n" for name in ("ReaderRootTree", "GenParticle", "GenVertex"))
    )
    reader, event, rows = ROOT.HepMC3.ReaderRootTree("events.hepmc3.tree.root"), ROOT.HepMC3.GenEvent(), []
    while reader.read_event(event) and not reader.failed():
        for particle in event.particles():
            p, status = particle.momentum(), particle.status()
            x = (particle.production_vertex() if status == 1 else particle.end_vertex()).position()
            sigma = float(str(event.attribute_as_string("GenCrossSection")).split()[0])
            rows.append([particle.pid(), status, p.px(), p.py(), p.pz(), x.x(), x.y(), x.z(), x.t(), sigma])
    np.savetxt("seen.txt", rows)


{"root": root, "ddsim": ddsim, "tree": tree}[sys.argv[1]]()
