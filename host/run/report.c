#include "host/run/report.h"

#include "host/base/machine.h"
#include "host/io/type_name.h"
#include "host/measure/case_numbers.h"
#include "host/measure/measures.h"
#include "host/model/schedule.h"
#include "host/run/cost.h"
#include "host/run/simulation.h"

static const double DOUBTFUL_REYNOLDS = 0.1, DOUBTFUL_INERTIA = 0.01, WATER_DENSITY = 1000,
                    MIB = 1 << 20;

static double triangle_count(const System *system)
{
    double count = 0;
    for (int b = 0; b < system->body_count; b++)
        count += system->bodies[b].mesh.triangle_count;
    return count;
}

static void report_domain(const vco_options *out, const Cell *cell)
{
    if (cell->periodic)
        notify(out, "domain: periodic, with edges of %g, %g and %g m", length(cell->basis[0]),
               length(cell->basis[1]), length(cell->basis[2]));
    else
        notify(out, "domain: unbounded");
}

static void report_objects(const vco_options *out, const System *system)
{
    notify(out, "objects: %d, with %d nodes and %.0f triangles", system->body_count,
           system_node_count(system), triangle_count(system));
    for (int b = 0; b < system->body_count; b++) {
        const Body *body = &system->bodies[b];
        if (body->copy != 0)
            continue;
        notify(out, "  %s: %d x %s of %d triangles, edges of %.3g m", body->spec->name,
               body->spec->count > 0 ? body->spec->count : 1, object_type_name(body->spec->type),
               body->mesh.triangle_count, body->initial_edge);
        if (mesh_is_closed(&body->mesh))
            notify(out, "    volume: %.6g m^3, area: %.6g m^2", body->initial_volume,
                   mesh_area(&body->mesh, NULL));
        double capillary = measure_capillary_number(system, b);
        if (isfinite(capillary))
            notify(out, "    capillary number: %.3g", capillary);
    }
}

static void report_lumen(const vco_options *out, const System *system)
{
    const LumenShape *lumen = &system->lumen;
    if (lumen->area > 0 && isfinite(lumen->volume))
        notify(out, "lumen: %.6g m^3 of fluid in %d region%s, within %.6g m^2 of wall",
               lumen->volume, lumen->label_count, lumen->label_count == 1 ? "" : "s", lumen->area);
    if (lumen_is_open(lumen))
        notify(out, "  its flow rate counts along [%.3g, %.3g, %.3g]", lumen->direction.x + 0,
               lumen->direction.y + 0, lumen->direction.z + 0);
}

/* With several kinds of capsule. */
static void report_shares(const vco_options *out, const System *system, double haematocrit)
{
    const Case *c = system->spec;
    for (int o = 0; o < c->object_count; o++)
        if (c->objects[o].type == TYPE_CAPSULE &&
            measure_share(system, o) < haematocrit * (1 - 1e-6))
            notify(out, "  %s: %.1f %%", c->objects[o].name, 100 * measure_share(system, o));
}

static void report_reynolds(const vco_options *out, const char *name, double number)
{
    if (isfinite(number))
        notify(out, "%s: %.3g", name, number);
    if (number > DOUBTFUL_REYNOLDS)
        notify(out,
               "warning: Stokes flow is doubtful: it neglects inertia, which needs a %s well "
               "below 1",
               name);
}

static void report_numbers(const vco_options *out, const System *system, CaseNumbers numbers)
{
    if (numbers.haematocrit > 0)
        notify(out, "haematocrit: %.1f %%", 100 * numbers.haematocrit);
    report_shares(out, system, numbers.haematocrit);
    if (numbers.volume_fraction > 0)
        notify(out, "volume fraction: %.1f %%", 100 * numbers.volume_fraction);
    if (numbers.speed > 0)
        notify(out, "typical speed: %.3g m/s", numbers.speed);
    if (numbers.shear_rate > 0)
        notify(out, "typical shear rate: %.3g /s", numbers.shear_rate);
    report_reynolds(out, "Reynolds number", numbers.reynolds);
    report_reynolds(out, "Reynolds number of the oscillation", numbers.oscillation_reynolds);
}

/* The pressure that it takes to move the liquid, over that which drives the radius. It is the
 * square of the frequency over that of resonance, or comes from the radius's speed. */
static double inertial_share(const Case *c, const Body *body)
{
    const Response *r = body->response;
    double radius = sphere_radius(body->initial_volume), speed = radius * r->frequency;
    double stiffness =
        3 * body->spec->gas.polytropic_exponent * gas_pressure(c, body->spec, radius, r->greatest);
    return c->density * fmax(pow(2 * PI * speed * r->greatest, 2) / stiffness,
                             1.5 * pow(speed * r->fastest, 2) / c->ultrasound.amplitude);
}

static void report_sound(const vco_options *out, const System *system)
{
    double inertia = 0;
    char name[160];
    for (int b = 0; b < system->body_count; b++) {
        const Body *body = &system->bodies[b];
        const Response *r = body->response;
        if (!r || (body->copy > 0 && r == body[-1].response))
            continue;
        double radius = sphere_radius(body->initial_volume);
        notify(out,
               "in the sound, %s has radii from %.5g to %.5g m, or %.4f to %.4f of that at rest",
               r == body[1].response ? body->spec->name
                                     : system_body_name(system, b, name, sizeof name),
               radius * r->least, radius * r->greatest, r->least, r->greatest);
        inertia = fmax(inertia, inertial_share(system->spec, body));
    }
    if (inertia > DOUBTFUL_INERTIA)
        notify(
            out,
            "warning: the bubbles' radii neglect the liquid's inertia, which at this frequency and "
            "amplitude would add about %.2g %% to the balance of pressures",
            100 * inertia);
}

static void report_slack_shells(const vco_options *out, const Case *c, double shear_rate)
{
    for (const ObjectSpec *spec = c->objects; spec < c->objects + c->object_count; spec++) {
        bool driven = spec->oscillation.given || spec->flux != 0 ||
                      (spec->gas.given && c->ultrasound.given && c->ultrasound.start == 0);
        if (shear_rate > 0 && has_elastic_coating(spec) && spec->coating.initial_tension == 0 &&
            !driven)
            notify(out,
                   "warning: %s has no tension in silence, so the flow will draw it out without "
                   "end; set coating.initial_tension",
                   spec->name);
    }
}

static void report_run_time(const vco_options *out, double seconds)
{
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"days", 86400}, {"hours", 3600}, {"minutes", 60}, {"seconds", 1}};
    size_t i = 0;
    while (units[i].seconds > 1 && seconds < 2 * units[i].seconds)
        i++;
    notify(out, "likely run time: roughly %.*f %s on one core", seconds < 2,
           fmax(0.1, seconds / units[i].seconds), units[i].name);
}

static void report_cost(const vco_options *out, const System *system, double shear_rate)
{
    const Case *c = system->spec;
    Cost cost = estimate_cost(system, shear_rate);
    if (cost.steps > 0)
        notify(out, "time: to %g s, in roughly %.2g steps of %.1g s", c->time.end, cost.steps,
               fmin(cost.step, c->time.end));
    else
        notify(out, "time: one solution, at time 0");
    double bytes = solver_memory_bytes(c, system_node_count(system), triangle_count(system));
    notify(out, "memory: about %.0f MiB of this machine's %.0f MiB", ceil(bytes / MIB),
           machine_memory_bytes() / MIB);
    report_run_time(out, cost.cpu_seconds);
}

void report_case(const vco_options *out, Case *c, const System *system)
{
    report_domain(out, &c->cell);
    report_objects(out, system);
    report_lumen(out, system);
    if (isnan(c->density)) {
        c->density = WATER_DENSITY;
        notify(out, "density: that of water, since fluid.density is not given");
    }
    CaseNumbers numbers = measure_case(system);
    report_numbers(out, system, numbers);
    report_sound(out, system);
    report_slack_shells(out, c, numbers.shear_rate);
    report_cost(out, system, numbers.shear_rate);
}
