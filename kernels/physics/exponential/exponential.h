/* Exponential Bogacki-Shampine for one body.
 *
 * With dx/dt = A x + (the rest), the first part is integrated exactly. The method has third order
 * for any A, and is Bogacki-Shampine for A = 0; it is stable for any step while A is at least 0.6
 * of the truth. Source 0 is the first rate F; source k is rate k less F less A times stage k's
 * increment. Lanczos's method splits each source into a few modes, and its share of all later
 * stages is added at once, so that no modes are kept. */
#ifndef VCO_PHYSICS_EXPONENTIAL_EXPONENTIAL_H
#define VCO_PHYSICS_EXPONENTIAL_EXPONENTIAL_H

#include "kernels/physics/exponential/ripples.h"
#include "kernels/physics/exponential/springs.h"
#include "kernels/physics/exponential/strains.h"
#include "kernels/physics/exponential/tridiagonal.h"

TEAM void fit_stiffness(const Surfaces *s, const Relaxation *r, int b, const double *unused)
{
    (void)unused;
    Workpiece w = workpiece_of(s, r, b);
    if (w.model->kind == STIFFNESS_RIPPLES)
        fit_ripples(&w, b, r->film_gaps);
    else if (w.model->kind == STIFFNESS_STRAINS)
        fit_strains(&w);
    else if (w.model->kind == STIFFNESS_SPRINGS)
        fit_springs(&w);
}

PHYSICS double phi1(double z)
{
    return z == 0 ? 1 : expm1(z) / z;
}

PHYSICS double phi2(double z)
{
    return fabs(z) < 1e-3 ? 0.5 + z * (1.0 / 6 + z / 24) : (phi1(z) - 1) / z;
}

/* The weight of a source in a stage, for z = step times an eigenvalue of A. The error is the
 * difference from a method of second order, with phi2 times (1/2, 2/3, 1/4) for weights. */
PHYSICS double source_weight(int stage, int source, double z)
{
    if (stage == 1)
        return phi1(z / 2) / 2;
    if (stage == 2)
        return source == 0 ? 0.75 * phi1(0.75 * z) : 1.125 * phi2(0.75 * z) + 0.375 * phi2(z / 2);
    double first = phi1(z), second = phi2(z);
    double solution = source == 0   ? first
                      : source == 1 ? first / 3
                      : source == 2 ? second * 4 / 3 - first * 2 / 9
                                    : 0;
    double lower = source == 0 ? first
                               : second * (source == 1   ? 0.5
                                           : source == 2 ? 2.0 / 3
                                                         : 0.25);
    return stage == 3 ? solution : solution - lower;
}

/* A source adds to each later stage's increment, and but for the last to minus A times that. */
typedef struct {
    int stage;
    bool relaxed;
} Output;

TEAM int output_count(const Relaxation *r)
{
    return 2 * (EXPONENTIAL_STAGES - r->stage) + 1;
}

TEAM Output output_at(const Relaxation *r, int index)
{
    Output output = {r->stage + index / 2, index % 2 == 1};
    return output;
}

/* The increment of the present stage is built in `rates`. */
TEAM Vec3 *output_field(const Workpiece *w, const Relaxation *r, Output output)
{
    return w->offset + (output.relaxed             ? r->relaxed[output.stage - 1]
                        : output.stage == r->stage ? r->rates
                                                   : r->later[output.stage - 2]);
}

/* What a mode that decays at this rate adds to an output, beyond the explicit method's share. */
TEAM double mode_gain(const Relaxation *r, Output output, double rate)
{
    double z = -r->step * rate, weight = source_weight(output.stage, r->stage - 1, z);
    return output.relaxed ? -z * weight
                          : r->step * (weight - source_weight(output.stage, r->stage - 1, 0));
}

/* Leaves the source in `source`, and adds the explicit method's shares of it. */
TEAM void take_source(const Workpiece *w, const Relaxation *r, Vec3 *source)
{
    Vec3 *rates = r->rates + w->offset, *first = r->first_rates + w->offset;
    FOR_TEAM (i, w->node_count) {
        if (r->stage == 1)
            first[i] = rates[i];
        source[i] = r->stage == 1
                        ? rates[i]
                        : add(sub(rates[i], first[i]), r->relaxed[r->stage - 2][w->offset + i]);
    }
    for (int k = 0; k < output_count(r); k++) {
        Output output = output_at(r, k);
        Vec3 *field = output_field(w, r, output);
        const Vec3 *before = k == 0 && r->stage > 1 ? r->later[r->stage - 2] + w->offset : field;
        double share = output.relaxed ? 0 : r->step * source_weight(output.stage, r->stage - 1, 0);
        FOR_TEAM (i, output.relaxed && r->stage > 1 ? 0 : w->node_count)
            field[i] = add_scaled(r->stage == 1 ? vec3(0, 0, 0) : before[i], share, source[i]);
    }
}

TEAM void add_long_waves(const Workpiece *w, const Relaxation *r, Vec3 *source)
{
    for (int wave = 0; wave < w->model->wave_count; wave++) {
        Drag drag = w->model->drags[wave];
        Vec3 whole = remove_wave(w, wave, source),
             along = scale(dot(whole, drag.direction), drag.direction);
        for (int k = 0; k < output_count(r); k++) {
            Output output = output_at(r, k);
            Vec3 gain = add_scaled(
                scale(mode_gain(r, output, rate_with_margin(w, r->step, drag.along)), along),
                mode_gain(r, output, rate_with_margin(w, r->step, drag.across)), sub(whole, along));
            add_wave(w, wave, gain, output_field(w, r, output));
        }
    }
}

/* Taking a translation out of a membrane's field, which A ignores, leaves the Lanczos steps for the
 * rest. */
TEAM void encode(const Workpiece *w, const Vec3 *field, double *code)
{
    Vec3 mean = vec3(0, 0, 0);
    if (w->model->kind == STIFFNESS_STRAINS) {
        FOR_TEAM (i, w->node_count)
            mean = add(mean, field[i]);
        mean = scale(1.0 / w->node_count, team_sum_vectors(mean));
    }
    FOR_TEAM (i, w->node_count)
        if (w->model->kind == STIFFNESS_RIPPLES)
            code[i] = dot(field[i], w->nodes[i].form) / w->nodes[i].over_root_area;
        else
            ((Vec3 *)code)[i] = w->model->kind == STIFFNESS_SPRINGS
                                    ? field[i]
                                    : scale(1 / w->nodes[i].root_mobility, sub(field[i], mean));
}

TEAM void add_decoded(const Workpiece *w, const double *code, Vec3 *field)
{
    if (w->model->kind == STIFFNESS_RIPPLES)
        FOR_TEAM (i, w->node_count)
            field[i] = add_scaled(field[i], code[i] * w->nodes[i].over_root_area, w->nodes[i].form);
    else
        FOR_TEAM (i, w->node_count)
            field[i] = add_scaled(
                field[i], w->model->kind == STIFFNESS_SPRINGS ? 1 : w->nodes[i].root_mobility,
                ((const Vec3 *)code)[i]);
}

TEAM void apply_operator(const Workpiece *w, const double *code, double *out, double *spare)
{
    if (w->model->kind == STIFFNESS_RIPPLES)
        apply_ripples(w, code, out, spare);
    else if (w->model->kind == STIFFNESS_STRAINS)
        apply_strains(w, (const Vec3 *)code, (Vec3 *)out, spare);
    else
        apply_springs(w, (const Vec3 *)code, (Vec3 *)out);
    team_sync();
}

TEAM double decay_rate(const Workpiece *w, double step, double eigenvalue)
{
    return w->model->kind == STIFFNESS_RIPPLES   ? ripple_rate(w, eigenvalue)
           : w->model->kind == STIFFNESS_SPRINGS ? wall_wave_rate(w, step, eigenvalue)
                                                 : eigenvalue;
}

/* Takes out the fields that Lanczos's method leaves alone, and returns the length that is left. */
TEAM double orthonormalise(const Workpiece *w, double *code, int size)
{
    team_sync();
    if (w->model->kind == STIFFNESS_RIPPLES)
        team_project_out(code, w->rigid_ripples, RIGID_RIPPLES, size);
    for (int wave = 0; wave < w->model->wave_count; wave++)
        remove_wave(w, wave, (Vec3 *)code);
    team_sync();
    return team_normalise(code, size);
}

/* The parts of stage_scratch. */
typedef struct {
    int size, depth;
    double *field, *basis, *spare;
    double *diagonal, *beside, *modes, *coefficients;
} Lanczos;

TEAM Lanczos lanczos_in(const Workpiece *w, double step, double *scratch)
{
    Lanczos l;
    l.size = encoded_size(w->model, w->body);
    l.depth = lanczos_depth(w->model, w->body, step);
    l.spare = scratch;
    l.field = l.spare + spare_size(w->body);
    l.basis = l.field + l.size;
    l.diagonal = l.basis + (size_t)(l.depth + 1) * l.size;
    l.beside = l.diagonal + l.depth;
    l.modes = l.beside + l.depth;
    l.coefficients = l.modes + l.depth * l.depth;
    return l;
}

/* Returns the steps that it took from the unit vector in the basis. */
TEAM int run_lanczos(const Workpiece *w, const Lanczos *l)
{
    double *v = l->basis, beside = 0;
    for (int k = 0; k < l->depth; k++, v += l->size) {
        double *next = v + l->size;
        apply_operator(w, v, next, l->spare);
        double diagonal = team_dot(v, next, l->size);
        team_add(next, -diagonal, v, l->size);
        if (k > 0)
            team_add(next, -beside, v - l->size, l->size);
        beside = orthonormalise(w, next, l->size);
        if (team_lane() == 0) {
            l->diagonal[k] = diagonal;
            l->beside[k] = beside;
        }
        if (!(beside > 1e-8 * fabs(diagonal)))
            return k + 1;
    }
    return l->depth;
}

/* Each output's share of each vector of the basis. Without modes the method is explicit, and still
 * right. */
TEAM void find_coefficients(const Workpiece *w, const Relaxation *r, const Lanczos *l, int count,
                            double norm)
{
    bool has_modes = diagonalise(l->diagonal, l->beside, l->modes, count);
    for (int k = 0; k < output_count(r) * count; k++)
        l->coefficients[k] = 0;
    for (int m = 0; has_modes && m < count; m++) {
        const double *mode = l->modes + m * count;
        double rate = decay_rate(w, r->step, l->diagonal[m]);
        for (int k = 0; k < output_count(r); k++) {
            double gain = norm * mode[0] * mode_gain(r, output_at(r, k), rate);
            for (int j = 0; j < count; j++)
                l->coefficients[k * count + j] += gain * mode[j];
        }
    }
}

TEAM void exponential_stage(const Surfaces *s, const Relaxation *r, int b, double *scratch)
{
    Workpiece w = workpiece_of(s, r, b);
    Lanczos l = lanczos_in(&w, r->step, scratch);
    Vec3 *source = (Vec3 *)l.spare;
    take_source(&w, r, source);
    if (l.depth == 0)
        return;
    add_long_waves(&w, r, source);
    encode(&w, source, l.basis);
    double norm = orthonormalise(&w, l.basis, l.size);
    if (!(norm > 0 && isfinite(norm)))
        return;
    int count = run_lanczos(&w, &l);
    if (team_lane() == 0)
        find_coefficients(&w, r, &l, count, norm);
    for (int k = 0; k < output_count(r); k++) {
        team_sync();
        FOR_TEAM (i, l.size)
            l.field[i] = 0;
        for (int j = 0; j < count; j++)
            team_add(l.field, l.coefficients[k * count + j], l.basis + (size_t)j * l.size, l.size);
        team_sync();
        add_decoded(&w, l.field, output_field(&w, r, output_at(r, k)));
    }
}

#endif
