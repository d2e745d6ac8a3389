/* What is prescribed for a body as a function of time. */
#ifndef VCO_MODEL_SCHEDULE_H
#define VCO_MODEL_SCHEDULE_H

#include "host/model/system.h"

static inline double sphere_volume(double radius)
{
    return 4 * PI / 3 * radius * radius * radius;
}

static inline double sphere_radius(double volume)
{
    return cbrt(3 / (4 * PI) * volume);
}

/* An oscillating bubble's volume swings by this much either way about its mean. */
double oscillation_amplitude(const ObjectSpec *spec);
double oscillation_mean_volume(const ObjectSpec *spec);

double body_volume_at(const Body *body, double time);

/* The outward volume flux and the surface tension are smooth in pieces, with jumps between. At a
 * jump, `piece_time` picks the piece: it is any time inside it, such as a step's middle. */
double body_flux_at(const Body *body, double time, double piece_time);
double body_tension_at(const Body *body, double time, double piece_time);

/* One tension for a whole piece: where the sound stretches a shell, the greatest that it reaches.
 */
double body_piece_tension(const Body *body, double piece_time);

/* By how much its tension can change. */
double body_tension_swing(const Body *body);

/* The frequency with which its volume oscillates, or 0; and whether that has begun. */
double body_frequency(const Body *body);
bool body_oscillates_at(const Body *body, double time);

/* About the greatest size of its flux. */
double body_peak_flux(const Body *body);

/* The first jump or kink of any flux or tension, or row of the waveform's table, later than `time`
 * by more than rounding; or infinity. */
double system_next_jump(const System *system, double time);

/* The next time at which a step must end because a shell is about to buckle, or infinity. Its
 * bubble starts to deform in the last instants of its tension, which no error estimate of a long
 * step sees. */
double system_next_slackening(const System *system, double time);

#endif
