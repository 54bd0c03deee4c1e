// A Rivet analysis that writes down each outgoing particle as Rivet sees it.

#include <fstream>

#include "Rivet/Analysis.hh"
#include "Rivet/Projections/FinalState.hh"

namespace Rivet {
class ECHO : public Analysis {
    std::ofstream out;

  public:
    RIVET_DEFAULT_ANALYSIS_CTOR(ECHO);

    void init() {
        declare(FinalState(), "outgoing");
        out.open("seen.txt");
        out.precision(17);
    }

    void analyze(const Event &event) {
        for (const Particle &particle : apply<FinalState>(event, "outgoing").particles()) {
            const auto vertex = particle.origin();
            out << particle.pid() << " 1 " << particle.px() << ' ' << particle.py() << ' ' << particle.pz() << ' '
                << vertex.x() << ' ' << vertex.y() << ' ' << vertex.z() << ' ' << vertex.t() << std::endl;
        }
    }
};

RIVET_DECLARE_PLUGIN(ECHO);
}
