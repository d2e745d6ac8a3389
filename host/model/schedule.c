#include "host/model/schedule.h"

#include "host/model/drive.h"

/* Volumes that differ by less than this, relatively, are the same: a bubble that was given its
 * soft radius is soft, however its mesh's volume was rounded. */
static const double SAME_VOLUME = 1e-10;

/* The same for times, relative to the larger of the time and the period. */
static const double SAME_TIME = 1e-13;

/* Of a period. */
static const double ABRUPT = 5e-3;

double oscillation_amplitude(const ObjectSpec *spec)
{
    const OscillationSpec *o = &spec->oscillation;
    double least = sphere_volume(o->min_radius);
    if (isnan(o->delta))
        return (sphere_volume(o->max_radius) - least) / 2;
    return (sphere_volume(spec->coating.soft_radius) - least) /
           (1 + cos(PI * o->delta / (1 + o->delta)));
}

double oscillation_mean_volume(const ObjectSpec *spec)
{
    return sphere_volume(spec->oscillation.min_radius) + oscillation_amplitude(spec);
}

static double signed_amplitude(const Body *body)
{
    return (body->antiphase ? -1 : 1) * oscillation_amplitude(body->spec);
}

static double cycles_at(const OscillationSpec *o, double time)
{
    return o->frequency * (time - o->start);
}

/* Whole cycles are dropped first, so that late times keep their digits. */
static double phase_at(const OscillationSpec *o, double time)
{
    return 2 * PI * remainder(cycles_at(o, time), 1);
}

static double periods_at(const Response *response, double time)
{
    return response->frequency * (time - response->start);
}

/* After a kink the radius finds its new speed. Where that is far quicker than a step, it counts as
 * a jump, and a step that starts there starts with the new speed. */
static double driven_flux(const Body *body, double time, double piece_time)
{
    const Response *response = body->response;
    double now = periods_at(response, time), inside = periods_at(response, piece_time);
    Kink kink = response_kink_before(response, inside);
    if (kink.settling < ABRUPT)
        now = fmax(now, fmin(kink.time + kink.settling, inside));
    return 3 * body->initial_volume * pow(response_radius(response, now), 2) *
           response_rate(response, now) * response->frequency;
}

double body_volume_at(const Body *body, double time)
{
    const ObjectSpec *spec = body->spec;
    if (body->response)
        return body->initial_volume *
               pow(response_radius(body->response, periods_at(body->response, time)), 3);
    if (!spec->oscillation.given)
        return body->initial_volume + spec->flux * time;
    double swing = time > spec->oscillation.start ? sin(phase_at(&spec->oscillation, time)) : 0;
    return oscillation_mean_volume(spec) + signed_amplitude(body) * swing;
}

double body_flux_at(const Body *body, double time, double piece_time)
{
    const OscillationSpec *o = &body->spec->oscillation;
    if (body->response)
        return driven_flux(body, time, piece_time);
    if (!o->given)
        return body->spec->flux;
    if (piece_time < o->start)
        return 0;
    return 2 * PI * o->frequency * signed_amplitude(body) * cos(phase_at(o, time));
}

double body_frequency(const Body *body)
{
    const OscillationSpec *o = &body->spec->oscillation;
    return body->response ? body->response->frequency : o->given ? o->frequency : 0;
}

bool body_oscillates_at(const Body *body, double time)
{
    double start = body->response ? body->response->start : body->spec->oscillation.start;
    return body_frequency(body) > 0 && time >= start * (1 - 1e-12);
}

double body_peak_flux(const Body *body)
{
    const ObjectSpec *spec = body->spec;
    const Response *response = body->response;
    if (response)
        return 3 * body->initial_volume * response->fastest * response->frequency;
    return spec->oscillation.given
               ? 2 * PI * spec->oscillation.frequency * oscillation_amplitude(spec)
               : fabs(spec->flux);
}

static bool is_stiff(const CoatingSpec *coating, double volume)
{
    return volume > sphere_volume(coating->soft_radius) * (1 + SAME_VOLUME);
}

/* The share of each period that an oscillating coated bubble spends stiff. */
static double stiff_share(const ObjectSpec *spec)
{
    double mean = oscillation_mean_volume(spec), amplitude = oscillation_amplitude(spec);
    double soft = sphere_volume(spec->coating.soft_radius);
    if (!is_stiff(&spec->coating, mean + amplitude))
        return 0;
    if (mean - amplitude >= soft * (1 - SAME_VOLUME))
        return 1;
    double delta = spec->oscillation.delta;
    return isnan(delta) ? acos((soft - mean) / amplitude) / PI : delta / (1 + delta);
}

double body_tension_at(const Body *body, double time, double piece_time)
{
    const ObjectSpec *spec = body->spec;
    if (has_elastic_coating(spec))
        return shell_tension(spec, cbrt(body_volume_at(body, time) / body->initial_volume));
    if (!spec->coating.given)
        return spec->surface_tension;
    bool stiff = is_stiff(&spec->coating, body_volume_at(body, piece_time)) ||
                 (spec->oscillation.given && stiff_share(spec) == 1 &&
                  is_stiff(&spec->coating, oscillation_mean_volume(spec)));
    return stiff ? spec->coating.stiff_tension : spec->coating.soft_tension;
}

double body_piece_tension(const Body *body, double piece_time)
{
    double tension = body_tension_at(body, piece_time, piece_time);
    return tension > 0 && has_elastic_coating(body->spec) && body_oscillates_at(body, piece_time)
               ? shell_tension(body->spec, body->response->greatest)
               : tension;
}

double body_tension_swing(const Body *body)
{
    const ObjectSpec *spec = body->spec;
    if (body->response)
        return shell_tension(spec, body->response->greatest) -
               shell_tension(spec, body->response->least);
    return has_two_state_coating(spec) && body_peak_flux(body) > 0
               ? fabs(spec->coating.stiff_tension - spec->coating.soft_tension)
               : 0;
}

/* The first time after `time` that lies `offset` cycles into a period. */
static double next_in_cycle(const OscillationSpec *o, double offset, double time)
{
    return o->start + (floor(cycles_at(o, time) - offset) + 1 + offset) / o->frequency;
}

static double next_oscillation_jump(const Body *body, double time)
{
    const ObjectSpec *spec = body->spec;
    const OscillationSpec *o = &spec->oscillation;
    double after = time + SAME_TIME * fmax(fabs(time), 1 / o->frequency);
    if (after < o->start)
        return o->start;
    if (!has_two_state_coating(spec) || spec->coating.soft_tension == spec->coating.stiff_tension)
        return INFINITY;
    double share = stiff_share(spec), largest = body->antiphase ? 0.75 : 0.25;
    if (share == 0 || share == 1)
        return INFINITY;
    return fmin(next_in_cycle(o, largest - share / 2, after),
                next_in_cycle(o, largest + share / 2, after));
}

static double next_constant_flux_jump(const Body *body, double time)
{
    const ObjectSpec *spec = body->spec;
    if (!has_two_state_coating(spec) || spec->flux == 0)
        return INFINITY;
    double soft = sphere_volume(spec->coating.soft_radius);
    double jump = (soft - body->initial_volume) / spec->flux;
    return jump - time > SAME_VOLUME * soft / fabs(spec->flux) ? jump : INFINITY;
}

static double next_kink(const Response *response, double time)
{
    double after = time + SAME_TIME * fmax(fabs(time), 1 / response->frequency);
    return response->start +
           response_kink_after(response, periods_at(response, after)).time / response->frequency;
}

double system_next_jump(const System *system, double time)
{
    double next = waveform_next_row(system, time);
    for (int b = 0; b < system->body_count; b++) {
        const Body *body = &system->bodies[b];
        next = fmin(next, body->response                  ? next_kink(body->response, time)
                          : body->spec->oscillation.given ? next_oscillation_jump(body, time)
                                                          : next_constant_flux_jump(body, time));
    }
    return next;
}

/* The tension falls steadily, and `last` before its end can relax a shape just once more. */
static double next_slackening(const Body *body, double viscosity, double time)
{
    double kink = next_kink(body->response, time), lead = ABRUPT / body->response->frequency;
    double tension = isfinite(kink) ? body_tension_at(body, kink - lead, kink - lead) : 0;
    if (!(tension > 0 && body_tension_at(body, kink, kink) < tension / 100))
        return INFINITY;
    double radius = sphere_radius(body_volume_at(body, kink));
    double last = sqrt(2 * spec_shape_friction(body->spec, viscosity, radius) * lead / tension);
    double spans = (kink - time) / last;
    return spans > 2.3 ? kink - 2 * last : spans > 1.3 ? kink - last : INFINITY;
}

double system_next_slackening(const System *system, double time)
{
    double next = INFINITY;
    for (const Body *body = system->bodies; body < system->bodies + system->body_count; body++)
        if (body->response && has_elastic_coating(body->spec))
            next = fmin(next, next_slackening(body, system->spec->viscosity, time));
    return next;
}
