/* The C interface of bbbrem. Units are GeV, m, rad and mb. See docs/guides/c-and-fortran.md. */

#ifndef BBBREM_H
#define BBBREM_H

/* Generated from the Rust source: run BBBREM_BLESS=1 cargo test -p bbbrem-capi. */

#include <stddef.h>
#include <stdint.h>

/**
 * How a call ended. The values are the command's exit statuses.
 */
typedef enum BbbremStatus {
  /**
   * It did what was asked.
   */
  BBBREM_OK = 0,
  /**
   * A fault in bbbrem itself.
   */
  BBBREM_FAILURE = 1,
  /**
   * An argument or a setting is unusable.
   */
  BBBREM_BAD_INPUT = 2,
} BbbremStatus;

/**
 * Settings, and what has been set up from them. One thread may use it at a time.
 */
typedef struct BbbremGenerator BbbremGenerator;

/**
 * One event in the lab frame. Momenta are (px, py, pz, E). docs/reference/event-columns.md defines the fields.
 * An ion is in the place of the lepton that its machine lacks. On gas, the nucleus or the electron that recoils is in
 * the place of the beam that does not radiate. An elastic event has zeros for the photon, `delta1` and `delta2`.
 */
typedef struct BbbremEvent {
  /**
   * In mb. The mean over the events estimates the cross section.
   */
  double weight;
  /**
   * The photon.
   */
  double photon[4];
  /**
   * The outgoing electron.
   */
  double electron[4];
  /**
   * The outgoing positron.
   */
  double positron[4];
  /**
   * The incoming electron.
   */
  double electron_in[4];
  /**
   * The incoming positron.
   */
  double positron_in[4];
  /**
   * (x, y, z, ct). Zero unless beam sizes are known.
   */
  double vertex[4];
  /**
   * In GeV^2.
   */
  double t;
  /**
   * In GeV^2.
   */
  double delta1;
  /**
   * In GeV^2.
   */
  double delta2;
  /**
   * The PDG code of the beam that radiates: 11 or -11.
   */
  int32_t radiator;
} BbbremEvent;

/**
 * A caller's source of uniform numbers in (0, 1). As in Fortran, it gets a pointer to a dummy argument.
 */
typedef double (*BbbremRandom)(void *dummy);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The version of the library, such as "0.4.0".
 */
const char *bbbrem_version(void);

/**
 * A generator with the default settings. Give it "sqrt_s" or "machine", and end with bbbrem_free.
 */
struct BbbremGenerator *bbbrem_new(void);

/**
 * Frees a generator. NULL is allowed.
 */
void bbbrem_free(struct BbbremGenerator *generator);

/**
 * Gives a setting as the command's flag takes it, with units: ("sqrt_s", "91.2 GeV"), ("cut",
 * "photon_angle<1mrad"), ("weighted", "true"). Settings come before the first use.
 *
 * # Safety
 * `name` and `value` end in a zero byte.
 */
enum BbbremStatus bbbrem_set(struct BbbremGenerator *generator,
                             const char *name,
                             const char *value);

/**
 * Gives a setting as a number, in GeV, m or rad.
 *
 * # Safety
 * `name` ends in a zero byte.
 */
enum BbbremStatus bbbrem_set_number(struct BbbremGenerator *generator,
                                    const char *name,
                                    double value);

/**
 * The seed, which is drawn if none was set. This counts as a use of the generator.
 */
enum BbbremStatus bbbrem_seed(struct BbbremGenerator *generator, uint64_t *seed);

/**
 * The cross section and its error, integrated until the relative error is at most `precision`.
 */
enum BbbremStatus bbbrem_cross_section(struct BbbremGenerator *generator,
                                       double precision,
                                       double *value_mb,
                                       double *error_mb);

/**
 * The same for the setting "measure": the cross section in mb, the rate in 1/s, or the power in W.
 */
enum BbbremStatus bbbrem_measure(struct BbbremGenerator *generator,
                                 double precision,
                                 double *value,
                                 double *error);

/**
 * The next `count` events: those that the command gives for the same seed. A count of 1 is cheap too.
 *
 * # Safety
 * `events` has room for `count` events.
 */
enum BbbremStatus bbbrem_events(struct BbbremGenerator *generator,
                                size_t count,
                                struct BbbremEvent *events);

/**
 * The events of the next bunch crossing, which may be none: those that the command gives for the same seed.
 * They last until the next call of this function, or until the generator is freed.
 */
enum BbbremStatus bbbrem_crossing(struct BbbremGenerator *generator,
                                  size_t *count,
                                  const struct BbbremEvent **events);

/**
 * With the setting "impact_parameter": (x, y) from the radiating particle to the spectator, for each of the `count`
 * events that the latest call has given.
 *
 * # Safety
 * `impacts` has room for twice `count` numbers.
 */
enum BbbremStatus bbbrem_impact_parameters(const struct BbbremGenerator *generator,
                                           size_t count,
                                           double *impacts);

/**
 * With the setting "target" at "gas": the PDG code of the nucleus or the electron that recoils, for each of the `count`
 * events that the latest call has given.
 *
 * # Safety
 * `codes` has room for `count` numbers.
 */
enum BbbremStatus bbbrem_target_codes(const struct BbbremGenerator *generator,
                                      size_t count,
                                      int32_t *codes);

/**
 * The number of notes on the latest cross section or events. A result with a note is not what it seems.
 */
enum BbbremStatus bbbrem_note_count(const struct BbbremGenerator *generator,
                                    size_t *count);

/**
 * One of those notes, counted from 0: its code, such as "below_kappa", and its message for people, in UTF-8.
 * Both last until the generator is freed.
 */
enum BbbremStatus bbbrem_note(struct BbbremGenerator *generator,
                              size_t index,
                              const char **code,
                              const char **message);

/**
 * One event for each pair of an electron and a positron, with that pair's cross section as its weight.
 * A machine's ion is given in the place of the lepton that it lacks.
 * The settings need no energy. Later calls get fresh random numbers.
 *
 * # Safety
 * `electrons` and `positrons` each hold `count` times (px, py, pz, E), and `events` has room for `count`.
 */
enum BbbremStatus bbbrem_scatter(struct BbbremGenerator *generator,
                                 size_t count,
                                 const double *electrons,
                                 const double *positrons,
                                 struct BbbremEvent *events);

/**
 * Makes BCUBE and RANDOM draw from `source`, whatever NRAN is but 3. NULL restores the built-in ones.
 */
void bbbrem_set_random(BbbremRandom source);

/**
 * Why this thread's last failed call failed, in UTF-8. Never NULL, and valid until its next failure.
 */
const char *bbbrem_last_error(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* BBBREM_H */
