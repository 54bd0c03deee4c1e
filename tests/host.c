/* A host with traps, its own rounding, a library with a random_, and libm: none of them may change. */
#define _GNU_SOURCE
#include <assert.h>
#include <dlfcn.h>
#include <errno.h>
#include <fenv.h>
#include <math.h>
#include <stdio.h>

#include "bbbrem.h"

double other(void);

int main(void) {
    const int traps = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;
    BbbremGenerator *generator = bbbrem_new();
    BbbremEvent event;
    fesetround(FE_UPWARD);
    feclearexcept(FE_ALL_EXCEPT);
    feenableexcept(traps);
    const int enabled = fegetexcept();
    assert(bbbrem_set(generator, "machine", "dafne") == BBBREM_OK);
    assert(bbbrem_set(generator, "cut", "photon_angle>5mrad") == BBBREM_OK);
    assert(bbbrem_set(generator, "seed", "1") == BBBREM_OK);
    assert(bbbrem_events(generator, 1, &event) == BBBREM_OK);
    assert(fegetexcept() == enabled && fetestexcept(FE_ALL_EXCEPT) == 0 && rint(0.25) == 1);
    fesetenv(FE_DFL_ENV);
    printf("photon %.17g\n", event.photon[3]);
    bbbrem_free(generator);

    assert(other() == 42);
    double (*system_cbrt)(double) = dlsym(dlopen("libm.so.6", RTLD_NOW), "cbrt");
    for (int i = 1; i < 10000; i++) {
        assert(cbrt(i) == system_cbrt(i));
    }
    errno = 0;
    assert(isnan(fmod(1, 0)) && errno == EDOM);
    return 0;
}
