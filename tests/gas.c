/* Prints the spectator's PDG code, its energy, the vertex's z and the photon's energy plus delta1,
 * for events of a process on the gas. */
#include <stdio.h>

#include "bbbrem.h"

enum { COUNT = 100 };

int main(int count, char **arguments) {
    BbbremGenerator *generator = bbbrem_new();
    BbbremEvent events[COUNT];
    int32_t codes[COUNT];
    int failed = bbbrem_set(generator, "machine", "superkekb");
    failed |= bbbrem_set(generator, "set", "gas.profile=profile.csv");
    failed |= bbbrem_set(generator, "target", "gas");
    failed |= bbbrem_set(generator, "process", arguments[count - 1]);
    failed |= bbbrem_set(generator, "seed", "1");
    failed |= bbbrem_events(generator, COUNT, events);
    failed |= bbbrem_target_codes(generator, COUNT, codes);
    for (int i = 0; i < COUNT && !failed; i++) {
        printf("event %d %.17g %.17g %.17g\n", (int)codes[i], events[i].positron[3], events[i].vertex[2],
               events[i].photon[3] + events[i].delta1);
    }
    bbbrem_free(generator);
    return failed;
}
