#include "host/model/drive.h"

const char *drive_key(const Case *c)
{
    static const char *const KEYS[] = {[DRIVE_MEAN] = "flow.mean",
                                       [DRIVE_CENTERLINE] = "flow.centerline",
                                       [DRIVE_RATE] = "flow.rate",
                                       [DRIVE_PRESSURE] = "flow.pressure_gradient"};
    return KEYS[drive_kind(c)];
}

Vec3 drive_direction(const Case *c)
{
    DriveKind kind = drive_kind(c);
    Vec3 fastest = {0, 0, 0};
    if (kind == DRIVE_CENTERLINE || kind == DRIVE_RATE)
        return fastest;
    if (kind == DRIVE_PRESSURE && length(c->pressure_gradient) > 0)
        return scale(-1, c->pressure_gradient);
    for (int o = 0; o < c->object_count; o++)
        if (spec_is_wall(&c->objects[o]) &&
            distance(c->mean, c->objects[o].velocity) > length(fastest))
            fastest = sub(c->mean, c->objects[o].velocity);
    return fastest;
}

/* The two rows of the table about a time, with their times moved into that time's period. */
static void find_segment(const System *system, double time, WaveRow ends[2])
{
    const WaveRow *rows = system->wave_rows;
    int low = 0, high = system->wave_row_count - 1;
    double period = rows[high].time - rows[0].time;
    double shift = period * floor((time - rows[0].time) / period);
    while (high - low > 1)
        *(rows[(low + high) / 2].time + shift <= time ? &low : &high) = (low + high) / 2;
    ends[0] = (WaveRow){rows[low].time + shift, rows[low].factor};
    ends[1] = (WaveRow){rows[high].time + shift, rows[high].factor};
}

double waveform_at(const System *system, double time, double piece_time)
{
    const WaveformSpec *wave = &system->spec->waveform;
    if (!wave->given)
        return 1;
    if (!system->wave_rows)
        return wave->mean + wave->amplitude * sin(2 * PI * wave->frequency * time);
    WaveRow ends[2];
    find_segment(system, piece_time, ends);
    double span = ends[1].time - ends[0].time;
    return ends[0].factor +
           (span > 0 ? (ends[1].factor - ends[0].factor) * (time - ends[0].time) / span : 0);
}

/* From the table's first time. */
static double table_integral(const System *system, double time)
{
    const WaveRow *rows = system->wave_rows;
    int last = system->wave_row_count - 1;
    double period = rows[last].time - rows[0].time;
    double periods = floor((time - rows[0].time) / period), whole = 0, part = 0;
    time -= periods * period;
    for (const WaveRow *r = rows; r < rows + last; r++) {
        double span = r[1].time - r[0].time, taken = fmin(span, time - r[0].time);
        whole += span * (r[0].factor + r[1].factor) / 2;
        if (taken > 0)
            part += taken * (r[0].factor + (r[1].factor - r[0].factor) * taken / (2 * span));
    }
    return periods * whole + part;
}

double waveform_integral(const System *system, double time)
{
    const WaveformSpec *wave = &system->spec->waveform;
    if (!wave->given)
        return time;
    if (system->wave_rows)
        return table_integral(system, time) - table_integral(system, 0);
    double half_turn = PI * wave->frequency;
    return wave->mean * time + wave->amplitude * pow(sin(half_turn * time), 2) / half_turn;
}

double waveform_peak(const System *system)
{
    const WaveformSpec *wave = &system->spec->waveform;
    if (!system->wave_rows)
        return wave->given ? fabs(wave->mean) + fabs(wave->amplitude) : 1;
    double peak = 0;
    for (int i = 0; i < system->wave_row_count; i++)
        peak = fmax(peak, fabs(system->wave_rows[i].factor));
    return peak;
}

double waveform_next_row(const System *system, double time)
{
    if (!system->wave_rows)
        return INFINITY;
    const WaveRow *first = system->wave_rows, *last = first + system->wave_row_count - 1;
    WaveRow ends[2];
    find_segment(system, time + 1e-11 * (time + fabs(first->time) + fabs(last->time)), ends);
    return ends[1].time;
}

bool waveform_is_sound(const WaveRow *rows, int count, int *row)
{
    for (*row = 0; *row < count; ++*row)
        if (!isfinite(rows[*row].time + rows[*row].factor) ||
            (*row > 0 && rows[*row].time < rows[*row - 1].time))
            return false;
    *row = count - 1;
    return count > 1 && rows[count - 1].time > rows[0].time;
}

bool walls_are_slack(const System *system)
{
    DriveKind kind = drive_kind(system->spec);
    if (system->time > 0 || kind == DRIVE_RATE || kind == DRIVE_PRESSURE)
        return false;
    bool any = false;
    for (const Body *body = system->bodies; body < system->bodies + system->body_count; body++) {
        if (body_is_wall(body) && body->spec->rigid)
            return false;
        any |= body_is_wall(body);
    }
    return any;
}
