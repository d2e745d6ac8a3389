/* serial_share CASE STEPS: prints, as JSON, the share of a step's time that no thread could take
 * from the first. The linker sends gcc's calls of its OpenMP library through this file. The solver
 * is told of two threads, but each region gets one, so that no waiting is counted. */
#include "vcobim.h"

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

enum { WARM_UP_STEPS = 3 };

static struct {
    bool is_shared; /* the work at this moment */
    double since, seconds[2];
    long regions;
} watch;

/* Returns what it was before. */
static bool count_as_shared(bool is_shared)
{
    bool before = watch.is_shared;
    double now = omp_get_wtime();
    watch.seconds[before] += now - watch.since;
    watch.since = now;
    watch.is_shared = is_shared;
    return before;
}

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)
typedef void Work(void *data);
void __real_GOMP_parallel(Work *work, void *data, unsigned threads, unsigned flags);
void __wrap_GOMP_parallel(Work *work, void *data, unsigned threads, unsigned flags);
bool __wrap_GOMP_single_start(void);
void __wrap_GOMP_task(Work *work, void *data);

void __wrap_GOMP_parallel(Work *work, void *data, unsigned threads, unsigned flags)
{
    bool before = count_as_shared(threads != 1 || watch.is_shared);
    watch.regions += threads != 1;
    __real_GOMP_parallel(work, data, 1, flags);
    count_as_shared(before);
}

/* The rest of such a region is serial, but for its tasks. */
bool __wrap_GOMP_single_start(void)
{
    count_as_shared(false);
    return true;
}

void __wrap_GOMP_task(Work *work, void *data)
{
    bool before = count_as_shared(true);
    work(data);
    count_as_shared(before);
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)

static bool take_steps(vco_simulation *sim, long steps, vco_error *err)
{
    for (long k = 0; k < steps; k++)
        if (!vco_step(sim, vco_get_state(sim).end, err))
            return false;
    return true;
}

static bool measure(vco_simulation *sim, long steps, vco_error *err)
{
    if (!take_steps(sim, WARM_UP_STEPS, err))
        return false;
    count_as_shared(false);
    watch.seconds[0] = watch.seconds[1] = 0;
    watch.regions = 0;
    if (!take_steps(sim, steps, err))
        return false;
    count_as_shared(false);
    if (watch.regions == 0) {
        *err = (vco_error){VCO_FAILED, "the serial share can be measured only in a build by gcc"};
        return false;
    }
    printf("{\"serial_share\": %g, \"regions_per_step\": %g}\n",
           watch.seconds[0] / (watch.seconds[0] + watch.seconds[1]),
           (double)watch.regions / (double)steps);
    return true;
}

int main(int argc, char **argv)
{
    vco_error err = {VCO_BAD_INPUT, "usage: serial_share CASE STEPS"};
    long steps = argc == 3 ? strtol(argv[2], NULL, 10) : 0;
    vco_case *c = steps > 0 ? vco_case_load(argv[1], &err) : NULL;
    vco_simulation *sim =
        c ? vco_simulation_new(c, &(vco_options){.backend = VCO_BACKEND_CPU, .threads = 2}, &err)
          : NULL;
    bool ok = sim && measure(sim, steps, &err);
    if (!ok)
        (void)fprintf(stderr, "%s\n", err.message);
    vco_simulation_release(sim);
    vco_case_release(c);
    return !ok;
}
