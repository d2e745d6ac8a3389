/* What drives the flow, and how that varies in time. */
#ifndef VCO_MODEL_DRIVE_H
#define VCO_MODEL_DRIVE_H

#include "host/model/system.h"

typedef enum { DRIVE_MEAN, DRIVE_CENTERLINE, DRIVE_RATE, DRIVE_PRESSURE } DriveKind;

static inline DriveKind drive_kind(const Case *c)
{
    return !isnan(c->centerline)            ? DRIVE_CENTERLINE
           : !isnan(c->rate)                ? DRIVE_RATE
           : !isnan(c->pressure_gradient.x) ? DRIVE_PRESSURE
                                            : DRIVE_MEAN;
}

/* The key of the case that drives it, as for case_blame. */
const char *drive_key(const Case *c);

/* The way in which the case drives the fluid past its walls, of any length. It is zero if the case
 * leaves that to the vessel's shape. */
Vec3 drive_direction(const Case *c);

/* At the start, walls on springs go with a mean flow and hold nothing back. No fluid then passes
 * them, so a ratio to the flow rate has no meaning. */
bool walls_are_slack(const System *system);

/* The factor on the drive; 1 without a waveform. `piece_time` is as in schedule.h. */
double waveform_at(const System *system, double time, double piece_time);

/* The factor's integral from time 0. */
double waveform_integral(const System *system, double time);

/* The factor's greatest magnitude. */
double waveform_peak(const System *system);

/* The next row of a waveform's table, later than `time` by more than rounding; or infinity. */
double waveform_next_row(const System *system, double time);

/* Whether there are two rows or more, and times that never fall and do not all agree. If not,
 * `row` is the one at fault. */
bool waveform_is_sound(const WaveRow *rows, int count, int *row);

#endif
