// Converts HepMC3's text to its ROOT tree, which ePIC's software reads:
// root -l -b -q 'hepmc3_to_tree.C("events.hepmc3", "events.hepmc3.tree.root")'

R__LOAD_LIBRARY(libHepMC3)
R__LOAD_LIBRARY(libHepMC3rootIO)

#include <HepMC3/GenEvent.h>
#include <HepMC3/ReaderAscii.h>
#include <HepMC3/WriterRootTree.h>

void hepmc3_to_tree(const char *text, const char *tree) {
    HepMC3::ReaderAscii reader(text);
    if (reader.failed()) gSystem->Exit(1);
    HepMC3::WriterRootTree writer(tree);
    for (HepMC3::GenEvent event; reader.read_event(event) && !reader.failed();) writer.write_event(event);
    writer.close();
}
