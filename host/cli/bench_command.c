#include "host/cli/bench.h"
#include "host/cli/command.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { WARM_UP_STEPS = 3, CASE_STEPS = 20, MAX_LENGTH = 10000 };

static const char vessel[] =
    "fluid: {viscosity: 1.2 mPa s}\n"
    "flow: {centerline: 4.7 mm/s}\n"
    "objects:\n"
    "  vessel: {type: wall, shape: tube, radius: 11 um, spring: 6.25e6 N/m^3}\n"
    "  rbc:\n"
    "    {type: capsule, shape: discocyte, radius: 4 um, triangles: 720, inside: vessel,\n"
    "     membrane: {law: skalak, shear_modulus: 1.6667 uN/m, dilatation_ratio: 10,\n"
    "                area_modulus: 50 uN/m, bending_modulus: 2e-19 J}}\n"
    "  bubble:\n"
    "    {type: bubble, shape: sphere, triangles: 1280, inside: vessel,\n"
    "     coating: {soft_tension: 2.5 uN/m, stiff_tension: 50 uN/m, soft_radius: 2 um},\n"
    "     oscillation: {frequency: 1 kHz, min_radius: 1.7 um, delta: 1}}\n"
    "time: {end: 1 s}\n"
    "seed: 1\n";

typedef struct {
    double lengths[MAX_LENGTHS];
    int length_count;
    int steps;   /* 0 if not given */
    double time; /* 0 if not given */
    double skip; /* the simulated time before the measurement */
    vco_backend backends[MAX_BACKENDS];
    int backend_count;
} Plan;

static vco_case *vessel_case(const Invocation *invocation, int length, vco_error *err)
{
    vco_case *c = vco_case_new(vessel, err);
    if (c && vco_case_set_vector(c, "domain.cell", (double[]){24e-6 * length, 26e-6, 26e-6}, err) &&
        vco_case_set_number(c, "objects.vessel.triangles", 630 * length, err) &&
        vco_case_set_number(c, "objects.rbc.count", 15 * length, err) &&
        vco_case_set_number(c, "objects.bubble.count", 2 * length, err) &&
        apply_settings(invocation, c, err))
        return c;
    vco_case_release(c);
    return NULL;
}

static void keep_description(void *context, const char *line)
{
    static const char prefix[] = "backend: ";
    Measurement *m = context;
    if (strncmp(line, prefix, strlen(prefix)) == 0)
        (void)snprintf(m->description, sizeof m->description, "%s", line + strlen(prefix));
}

static bool count_step(void *context, const vco_progress *progress)
{
    (void)progress;
    return --((Measurement *)context)->steps_left > 0;
}

/* In one call, since after each the ranks gather the whole state. */
static bool take_steps(vco_simulation *sim, Measurement *m, int steps, double until, vco_error *err)
{
    m->steps_left = steps;
    return vco_advance(sim, until, err);
}

static bool gather_ranks(vco_world *world, vco_work from, vco_work to, Measurement *m,
                         vco_error *err)
{
    double evaluations = (double)(m->to.evaluations - m->from.evaluations);
    const double own[RANK_FIGURES] = {(double)(to.bytes_sent - from.bytes_sent) / evaluations,
                                      (double)(to.messages_sent - from.messages_sent) / evaluations,
                                      m->taken.cpu, peak_memory_bytes() / (1 << 20)};
    m->ranks = vco_world_size(world);
    m->by_rank = calloc(RANK_FIGURES * (size_t)m->ranks, sizeof *m->by_rank);
    if (!m->by_rank)
        return BREAK(err, "out of memory");
    for (size_t k = 0; k < RANK_FIGURES; k++)
        if (!vco_world_gather(world, own[k], m->by_rank + k * (size_t)m->ranks, err))
            return false;
    return true;
}

/* The work is set by counts and simulated time, never by the clock, so that ranks agree. */
static bool time_steps(vco_simulation *sim, vco_world *world, const Plan *plan, Measurement *m,
                       vco_error *err)
{
    double end = vco_get_state(sim).end, duration = plan->time;
    if (duration == 0 && end == 0)
        return REJECT(err, "the case ends at time 0, so say with --time how long to step");
    if (duration == 0 && plan->skip >= end)
        return REJECT(err, "--skip leaves nothing of the case, which ends at %g s", end);
    if (plan->skip > 0 ? !take_steps(sim, m, INT_MAX, plan->skip, err)
                       : !take_steps(sim, m, WARM_UP_STEPS, (end > 0 ? end : duration) / 2, err))
        return false;
    if (duration == 0 && plan->steps == 0 && m->length > 0)
        duration = 1e-3 / m->length;
    m->from = vco_get_state(sim);
    for (int stage = 0; stage < MAX_STAGES; stage++)
        m->stage_seconds[stage] = -vco_stage_seconds(sim, stage);
    vco_work before = vco_get_work(sim);
    Seconds start = seconds_now();
    int steps = plan->steps > 0 ? plan->steps : duration > 0 ? INT_MAX : CASE_STEPS;
    if (!take_steps(sim, m, steps, duration > 0 ? m->from.time + duration : end, err))
        return false;
    m->taken = seconds_since(start);
    m->to = vco_get_state(sim);
    for (int stage = 0; stage < MAX_STAGES; stage++)
        m->stage_seconds[stage] += vco_stage_seconds(sim, stage);
    vco_work after = vco_get_work(sim);
    m->host_seconds = m->taken.wall - (after.backend_seconds - before.backend_seconds);
    return gather_ranks(world, before, after, m, err);
}

static bool measure(const Invocation *invocation, const Plan *plan, vco_backend backend,
                    Measurement *m, vco_error *err)
{
    vco_options_ex options = {
        .size = sizeof options, .base = invocation->options, .progress = count_step};
    options.base.backend = backend;
    options.base.note = keep_description;
    options.base.context = m;
    m->backend = backend == VCO_BACKEND_CUDA ? "cuda" : "cpu";
    Seconds start = seconds_now();
    vco_case *c =
        m->length > 0 ? vessel_case(invocation, m->length, err) : load_case(invocation, err);
    vco_simulation *sim = c ? vco_simulation_new_ex(c, &options, err) : NULL;
    m->setup = seconds_since(start);
    if (sim && invocation->speaks)
        (void)fprintf(stderr, "timing %d nodes on %s\n", vco_get_state(sim).node_count,
                      m->description);
    bool ok = sim && time_steps(sim, options.base.world, plan, m, err);
    vco_simulation_release(sim);
    vco_case_release(c);
    return ok;
}

static bool cuda_works(void)
{
    vco_error ignored;
    vco_sum *sum = vco_sum_plan((double[]){1, 0, 0, 0, 1, 0, 0, 0, 1}, 1, 1e-3,
                                &(vco_options){.backend = VCO_BACKEND_CUDA}, &ignored);
    bool works = sum != NULL;
    vco_sum_release(sum);
    return works;
}

static void choose_backends(vco_backend wanted, Plan *plan)
{
    if (wanted != VCO_BACKEND_CUDA)
        plan->backends[plan->backend_count++] = VCO_BACKEND_CPU;
    if (wanted == VCO_BACKEND_CUDA || (wanted == VCO_BACKEND_AUTO && cuda_works()))
        plan->backends[plan->backend_count++] = VCO_BACKEND_CUDA;
}

static bool make_plan(const Invocation *invocation, Plan *plan, vco_error *err)
{
    const Arguments *arguments = &invocation->arguments;
    bool has_lengths = argument(arguments, "--lengths");
    *plan = (Plan){.lengths = {!arguments->operand}, .length_count = has_lengths ? MAX_LENGTHS : 1};
    if (has_lengths && arguments->operand)
        return REJECT(err, "--lengths is for the built-in vessel, not for a case");
    if (!argument_list(arguments, "--lengths", NULL, 1, plan->lengths, &plan->length_count, err) ||
        !argument_count(arguments, "--steps", &plan->steps, err) ||
        !argument_quantity(arguments, "--time", "s", &plan->time, err) ||
        !argument_quantity(arguments, "--skip", "s", &plan->skip, err))
        return false;
    if (!(plan->skip >= 0))
        return REJECT(err, "--skip must not be negative");
    if (argument(arguments, "--time") && !(plan->time > 0))
        return REJECT(err, "--time must be positive");
    for (int i = 0; has_lengths && i < plan->length_count; i++)
        if (!is_count(plan->lengths[i]) || plan->lengths[i] > MAX_LENGTH)
            return REJECT(err, "--lengths needs whole numbers from 1 to %d", MAX_LENGTH);
    choose_backends(invocation->options.backend, plan);
    return true;
}

static bool print_report(const Arguments *arguments, const BenchReport *report, vco_error *err)
{
    (argument(arguments, "--json") ? bench_print_json : bench_print_table)(report, stdout);
    const char *path = argument(arguments, "--out");
    if (!path)
        return true;
    FILE *file = fopen(path, "w");
    if (!file)
        return BREAK(err, "cannot write %s: %s", path, strerror(errno));
    bench_print_json(report, file);
    return close_output(file, path, err);
}

static bool execute(const Invocation *invocation, vco_error *err)
{
    Plan plan;
    if (!make_plan(invocation, &plan, err))
        return false;
    BenchReport report = {.ranks = vco_world_size(invocation->options.world)};
    bool ok = true;
    for (int i = 0; ok && i < plan.length_count; i++) {
        for (int b = 0; ok && b < plan.backend_count; b++) {
            Measurement *m = &report.measurements[report.count++];
            m->length = (int)plan.lengths[i];
            ok = measure(invocation, &plan, plan.backends[b], m, err);
        }
    }
    if (ok && invocation->speaks) {
        report.baseline_seconds = baseline_seconds();
        ok = print_report(&invocation->arguments, &report, err);
    }
    for (int i = 0; i < report.count; i++)
        free(report.measurements[i].by_rank);
    return ok;
}

static const Flag flags[] = {
    {"--lengths", "N,...", "vessels so many times as long as the paper's (default: 1)"},
    {"--time", "T", "simulated time to measure (default: 1 ms over the length)"},
    {"--steps", "N", "steps to measure instead (default for CASE: 20)"},
    {"--skip", "T", "simulated time to run first, unmeasured (default: three steps)"},
    SET_FLAG,
    COMPUTE_FLAGS,
    {"--json", NULL, "print JSON instead of a table"},
    {"--out", "FILE", "write the JSON there too"},
    {0}};

const Command bench_command = {
    {"bench", "[CASE]", "Measure throughput, by stage and backend",
     "Steps the paper's blood vessel, or CASE, on each backend that works, and writes no results.\n"
     "Costs are also given in Y: the time of a plain sum over all pairs of 8,000 points.\n"
     "See also 'vcobim bench sum --help'.\n",
     flags},
    execute};
