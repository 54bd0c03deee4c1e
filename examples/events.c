/* A cross section, events and scatter from C. docs/guides/c-and-fortran.md says how to build it. */
#include <stdio.h>
#include <stdlib.h>

#include "bbbrem.h"

static void check(BbbremStatus status) {
    if (status != BBBREM_OK) {
        fprintf(stderr, "bbbrem: %s\n", bbbrem_last_error());
        exit(status);
    }
}

int main(int argc, char **argv) {
    BbbremGenerator *generator = bbbrem_new();
    check(bbbrem_set(generator, "machine", argc > 1 ? argv[1] : "superkekb"));
    check(bbbrem_set_number(generator, "kappa", 0.01));
    check(bbbrem_set(generator, "seed", "1"));

    double value_mb, error_mb;
    check(bbbrem_cross_section(generator, 1e-4, &value_mb, &error_mb));
    printf("cross_section %.17g %.17g\n", value_mb, error_mb);

    /* A result with a note is not what it seems. */
    size_t notes;
    check(bbbrem_note_count(generator, &notes));
    for (size_t i = 0; i < notes; i++) {
        const char *code, *message;
        check(bbbrem_note(generator, i, &code, &message));
        fprintf(stderr, "note: %s: %s\n", code, message);
    }

    BbbremEvent event;
    for (int i = 0; i < 100; i++) {
        check(bbbrem_events(generator, 1, &event));
        printf("event %.17g %.17g %.17g %.17g\n", event.weight, event.photon[3], event.t, event.vertex[2]);
    }

    /* A tracking code supplies its own pairs, as (px, py, pz, E). */
    const double electron[4] = {0, 0, 7, 7}, positron[4] = {0, 0, -4, 4};
    check(bbbrem_scatter(generator, 1, electron, positron, &event));
    printf("scatter %.17g %.17g\n", event.weight, event.photon[3]);

    bbbrem_free(generator);
    return 0;
}
