/* A membrane's resistance to stretching and bending. A is minus each node's own mobility times two
 * parts of the energy's second derivative: that from the law's curvature in the two invariants,
 * and the squared Laplacian of the normal displacement. They are positive, and hold the stiff
 * modes. Fields are divided by the root of the mobility, which makes the operator symmetric. */
#ifndef VCO_PHYSICS_EXPONENTIAL_STRAINS_H
#define VCO_PHYSICS_EXPONENTIAL_STRAINS_H

#include "kernels/physics/exponential/workpiece.h"
#include "kernels/physics/membrane.h"
#include "kernels/physics/padded.h"
#include "kernels/physics/viscous/arrays.h"

/* Velocity over force, times the viscosity and a node's spacing. It is about four times the truth
 * for the shortest waves, so that it also covers longer ones and the mobility of thin triangles. */
#define NODE_MOBILITY 0.16
/* Only the shortest waves of bending are stiff, so it needs less of that margin. */
#define BENDING_SHARE 0.5

TEAM Vec3 element_form(const Element *element, int which, int corner)
{
    const float *form = element->forms[which][corner];
    return vec3(form[0], form[1], form[2]);
}

/* A viscous surface slows the shortest waves of stretching by this factor on the root of their
 * rate, so that however short they are, they relax no faster than the modulus over the viscosity.
 */
TEAM double viscous_slowing(const Workpiece *w, double root_mobility)
{
    SurfaceViscosity own = triangle_viscosity(w->body);
    return 1 / sqrt(1 + 1.15 * root_mobility * root_mobility * (own.shear + own.dilatational));
}

TEAM void set_form(const Workpiece *w, int t, int which, EnergySlopes slopes)
{
    const Vec3 *x = w->s->triangle[w->body->triangles.first + t].corner;
    Vec3 gradient[3];
    energy_gradient(w->s->rest_triangle[w->body->triangles.first + t], sub(x[1], x[0]),
                    sub(x[2], x[0]), slopes, gradient);
    for (int a = 0; a < 3; a++) {
        Vec3 form = scale(w->nodes[node_at_corner(w, 3 * t + a)].root_mobility, gradient[a]);
        float *to = w->elements[t].forms[which][a];
        to[0] = (float)form.x;
        to[1] = (float)form.y;
        to[2] = (float)form.z;
        to[3] = 0;
    }
}

TEAM void fit_element(const Workpiece *w, int t)
{
    const Membrane *law = &w->body->membrane;
    const Vec3 *x = w->s->triangle[w->body->triangles.first + t].corner;
    RestTriangle rest = w->s->rest_triangle[w->body->triangles.first + t];
    const double nudge = 1e-3;
    Invariants at = invariants_of(rest, sub(x[1], x[0]), sub(x[2], x[0]));
    EnergySlopes here = membrane_slopes(law, at.trace, at.det);
    double by_trace = membrane_slopes(law, at.trace + nudge, at.det).by_trace - here.by_trace;
    double by_det = membrane_slopes(law, at.trace, at.det + nudge).by_det - here.by_det;
    double slowing = viscous_slowing(w, w->nodes[node_at_corner(w, 3 * t)].root_mobility);
    EnergySlopes first = {slowing * sqrt(fabs(by_trace) / (nudge * rest.area)), 0},
                 second = {0, slowing * sqrt(fabs(by_det) / (nudge * rest.area))};
    set_form(w, t, 0, first);
    set_form(w, t, 1, second);
}

TEAM void fit_strains(const Workpiece *w)
{
    double viscosity = w->s->viscosity * (1 + w->body->viscosity_ratio) / 2;
    double root_modulus = sqrt(BENDING_SHARE * w->body->membrane.bending_modulus), most = 0;
    fit_laplacian(w);
    FOR_TEAM (i, w->node_count) {
        StiffNode *node = &w->nodes[i];
        node->root_mobility = sqrt(NODE_MOBILITY * node->over_root_area / viscosity);
        node->form = scale(root_modulus * node->root_mobility, node->form);
    }
    team_sync();
    FOR_TEAM (t, w->triangle_count)
        fit_element(w, t);
    team_sync();
    FOR_TEAM (i, w->node_count) {
        const StiffNode *node = &w->nodes[i];
        double bending = node->diagonal / node->over_root_area,
               diagonal = dot(node->form, node->form) * bending * bending;
        for (Range k = spokes_of(w, i); k.first < k.end; k.first++)
            for (int which = 0, corner = spoke_corner(w, k.first); which < 2; which++) {
                Vec3 form = element_form(&w->elements[corner / 3], which, corner % 3);
                diagonal += dot(form, form);
            }
        most = diagonal > most ? diagonal : most;
    }
    most = team_max(most);
    if (team_lane() == 0)
        w->model->fastest = most;
}

TEAM void set_bending(const Workpiece *w, const Vec3 *u, Vec3 *out, double *spare)
{
    double *heights = spare, *curvatures = spare + w->node_count;
    FOR_TEAM (i, w->node_count)
        heights[i] = dot(w->nodes[i].form, u[i]);
    team_sync();
    FOR_TEAM (i, w->node_count)
        curvatures[i] =
            laplacian_at(w, heights, i) * w->nodes[i].over_root_area * w->nodes[i].over_root_area;
    team_sync();
    FOR_TEAM (i, w->node_count)
        out[i] = scale(laplacian_at(w, curvatures, i), w->nodes[i].form);
    team_sync();
}

/* A team of one adds each corner's force to its node at once. A larger one leaves the forces at the
 * corners, where the nodes then collect them. */
TEAM void apply_strains(const Workpiece *w, const Vec3 *u, Vec3 *out, double *spare)
{
    Padded *moves = (Padded *)spare, *forces = moves + w->node_count;
    if (w->body->membrane.bending_modulus > 0)
        set_bending(w, u, out, spare);
    else
        FOR_TEAM (i, w->node_count)
            out[i] = vec3(0, 0, 0);
    FOR_TEAM (i, w->node_count) {
        set_padded(&moves[i], u[i]);
        if (TEAM_SIZE == 1)
            set_padded(&forces[i], vec3(0, 0, 0));
    }
    team_sync();
    const int *corners = w->s->corner_node + 3 * (size_t)w->body->triangles.first;
    const int first_node = w->body->nodes.first, triangles = w->triangle_count;
    const Element *elements = w->elements;
    FOR_TEAM (t, triangles) {
        Padded forms[2][3], moved[3];
        int nodes[3];
        TEAM_UNROLL
        for (int a = 0; a < 3; a++) {
            nodes[a] = corners[3 * t + a] - first_node;
            moved[a] = moves[nodes[a]];
            widen(&forms[0][a], elements[t].forms[0][a]);
            widen(&forms[1][a], elements[t].forms[1][a]);
        }
        double first = three_dots(forms[0], moved), second = three_dots(forms[1], moved);
        TEAM_UNROLL
        for (int a = 0; a < 3; a++) {
            Padded force = first * forms[0][a] + second * forms[1][a];
            if (TEAM_SIZE == 1)
                forces[nodes[a]] = forces[nodes[a]] + force;
            else
                forces[3 * t + a] = force;
        }
    }
    team_sync();
    FOR_TEAM (i, w->node_count)
        for (Range k = TEAM_SIZE == 1 ? range(0, 1) : spokes_of(w, i); k.first < k.end; k.first++)
            out[i] = add(out[i], unpadded(&forces[TEAM_SIZE == 1 ? i : spoke_corner(w, k.first)]));
}

#endif
