/* Prints the crossing, the photon's energy and the vertical impact parameter of each event in 300 crossings. */
#include <stdio.h>

#include "bbbrem.h"

int main(void) {
    BbbremGenerator *generator = bbbrem_new();
    int failed = bbbrem_set(generator, "set", "ion.energy=50 GeV");
    failed |= bbbrem_set(generator, "machine", "eic-5x41");
    failed |= bbbrem_set(generator, "impact_parameter", "true");
    failed |= bbbrem_set(generator, "seed", "1");
    for (int crossing = 0; crossing < 300 && !failed; crossing++) {
        size_t count = 0;
        const BbbremEvent *events;
        double impacts[100][2];
        failed |= bbbrem_crossing(generator, &count, &events);
        failed |= count > 100 || bbbrem_impact_parameters(generator, count, &impacts[0][0]);
        for (size_t i = 0; i < count && !failed; i++) {
            printf("event %d %.17g %.17g\n", crossing, events[i].photon[3], impacts[i][1]);
        }
    }
    bbbrem_free(generator);
    return failed;
}
