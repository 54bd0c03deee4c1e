/* Every misuse gives a status and a message, and the generator stays usable. */
#include <assert.h>
#include <math.h>
#include <string.h>

#include "bbbrem.h"

#define REFUSED(call, words) assert((call) == BBBREM_BAD_INPUT && strstr(bbbrem_last_error(), words))

int main(void) {
    BbbremGenerator *generator = bbbrem_new();
    BbbremEvent event;
    double value, error;
    uint64_t seed = 0;
    const double at_rest[4] = {0, 0, 0, 0};

    assert(strlen(bbbrem_last_error()) == 0 && strlen(bbbrem_version()) >= 5);
    REFUSED(bbbrem_set(NULL, "kappa", "0.1"), "generator is NULL");
    REFUSED(bbbrem_set(generator, "kappa", NULL), "value is NULL");
    REFUSED(bbbrem_set(generator, "kappa", "\xff"), "UTF-8");
    REFUSED(bbbrem_set(generator, "kapa", "0.1"), "did you mean 'kappa'");
    REFUSED(bbbrem_set_number(generator, "sqrt_s", NAN), "sqrt_s");
    REFUSED(bbbrem_events(generator, 1, &event), "sqrt_s");
    assert(bbbrem_set(generator, "sqrt_s", "91.2 GeV") == BBBREM_OK);
    assert(bbbrem_set_number(generator, "seed", 42) == BBBREM_OK);
    assert(bbbrem_set_number(generator, "weighted", 0) == BBBREM_OK);
    REFUSED(bbbrem_events(generator, 1, NULL), "events is NULL");
    REFUSED(bbbrem_events(generator, (size_t)-1, &event), "negative");
    REFUSED(bbbrem_cross_section(generator, -1, &value, &error), "precision");
    REFUSED(bbbrem_scatter(generator, 1, at_rest, at_rest, &event), "mass shell");
    assert(bbbrem_scatter(generator, 0, NULL, NULL, NULL) == BBBREM_OK);
    assert(bbbrem_events(generator, 1, &event) == BBBREM_OK && event.radiator == 11);
    assert(bbbrem_seed(generator, &seed) == BBBREM_OK && seed == 42);
    REFUSED(bbbrem_set(generator, "kappa", "0.1"), "has been used");
    size_t notes = 1;
    const char *code, *message;
    assert(bbbrem_note_count(generator, &notes) == BBBREM_OK && notes == 0);
    REFUSED(bbbrem_note(generator, 0, &code, &message), "no note 0");
    bbbrem_free(generator);

    /* A cut below kappa is no error, but its result has a note, whose texts outlive later results. */
    generator = bbbrem_new();
    assert(bbbrem_set(generator, "sqrt_s", "91.2") == BBBREM_OK);
    assert(bbbrem_set(generator, "cut", "photon_energy>10MeV") == BBBREM_OK);
    assert(bbbrem_cross_section(generator, 1e-3, &value, &error) == BBBREM_OK);
    assert(bbbrem_note_count(generator, &notes) == BBBREM_OK && notes == 1);
    REFUSED(bbbrem_note(generator, 0, &code, NULL), "message is NULL");
    assert(bbbrem_note(generator, 0, &code, &message) == BBBREM_OK);
    assert(bbbrem_events(generator, 1, &event) == BBBREM_OK);
    assert(strcmp(code, "below_kappa") == 0 && strstr(message, "456 MeV"));
    bbbrem_free(generator);

    /* A rate is the cross section times the luminosity, 1.44e36 /cm2/s, and needs a machine for that. */
    double rate;
    generator = bbbrem_new();
    assert(bbbrem_set(generator, "sqrt_s", "91.2") == BBBREM_OK && bbbrem_set(generator, "measure", "rate") == BBBREM_OK);
    REFUSED(bbbrem_measure(generator, 1e-3, &rate, &error), "luminosity");
    bbbrem_free(generator);
    generator = bbbrem_new();
    assert(bbbrem_set(generator, "machine", "fcc-ee-z") == BBBREM_OK && bbbrem_set(generator, "measure", "rate") == BBBREM_OK);
    assert(bbbrem_measure(generator, 1e-4, &rate, &error) == BBBREM_OK);
    assert(bbbrem_cross_section(generator, 1e-4, &value, &error) == BBBREM_OK);
    assert(rate > 1.439e9 * value && rate < 1.441e9 * value);
    bbbrem_free(generator);
    bbbrem_free(NULL);
    return 0;
}
