#include "host/adapt/upkeep.h"
#include "host/mesh/patch.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_SWEEPS = 6, DENSITY_PASSES = 6 };

/* A call follows every step, so one sweep keeps up, unless moves exceed so many thresholds. */
static const double BEHIND = 10;

/* Twice the paper's, since sweeps are few. */
static const double ZETA = 0.6;
/* Bounds on the weight of curvature, in units of the squared curvature of the equal sphere. */
static const double FLAT_WEIGHT = 0.5, MOST_CURVATURE_WEIGHT = 30;
static const double LEAST_SHARE = 1.0 / 32;

struct SmoothingWorkspace {
    int node_count, triangle_count;
    int (*triangles)[3]; /* with `lineage`, what the rings and the density were made from */
    Lineage *lineage;
    Rings rings;
    double *density;
    double *weights; /* of the areas around each node */
    Vec3 *moves;
};

void smoothing_workspace_release(SmoothingWorkspace *workspace)
{
    if (!workspace)
        return;
    free(workspace->triangles);
    free(workspace->lineage);
    rings_release(&workspace->rings);
    free(workspace->density);
    free(workspace->weights);
    free(workspace->moves);
    free(workspace);
}

static bool workspace_fits(const SmoothingWorkspace *work, const Body *body)
{
    const Mesh *mesh = &body->mesh;
    if (!work || work->node_count != mesh->node_count ||
        work->triangle_count != mesh->triangle_count || !work->lineage != !body->lineage)
        return false;
    size_t triangle_bytes = (size_t)mesh->triangle_count * sizeof *mesh->triangles;
    size_t lineage_bytes = (size_t)mesh->node_count * sizeof *body->lineage;
    return memcmp(work->triangles, mesh->triangles, triangle_bytes) == 0 &&
           (!body->lineage || memcmp(work->lineage, body->lineage, lineage_bytes) == 0);
}

/* The nodes there should be for each initial node, from how many added ones lie around. Weighting
 * areas by it spreads the initial nodes evenly, so that refinement stays where it was made. */
static void find_density(SmoothingWorkspace *work)
{
    double *share = work->density;
    for (int i = 0; i < work->node_count; i++)
        share[i] = work->lineage && work->lineage[i].added ? 0 : 1;
    for (int pass = 0; work->lineage && pass < DENSITY_PASSES; pass++) {
        for (int i = 0; i < work->node_count; i++) {
            Ring ring = ring_of(&work->rings, i);
            double sum = share[i];
            for (int k = 0; k < ring.count; k++)
                sum += share[ring.nodes[k]];
            work->weights[i] = sum / (ring.count + 1);
        }
        memcpy(share, work->weights, (size_t)work->node_count * sizeof *share);
    }
    for (int i = 0; i < work->node_count; i++)
        work->density[i] = 1 / fmax(share[i], LEAST_SHARE);
}

static bool workspace_init(SmoothingWorkspace *work, const Body *body, Error *err)
{
    size_t nodes = (size_t)body->mesh.node_count, triangles = (size_t)body->mesh.triangle_count;
    work->triangles = calloc(triangles, sizeof *work->triangles);
    work->lineage = body->lineage ? calloc(nodes, sizeof *work->lineage) : NULL;
    work->density = calloc(nodes, sizeof *work->density);
    work->weights = calloc(nodes, sizeof *work->weights);
    work->moves = calloc(nodes, sizeof *work->moves);
    if (!work->triangles || (body->lineage && !work->lineage) || !work->density || !work->weights ||
        !work->moves)
        return OUT_OF_MEMORY(err);
    if (!rings_init(&work->rings, &body->mesh, err))
        return false;
    work->node_count = body->mesh.node_count;
    work->triangle_count = body->mesh.triangle_count;
    memcpy(work->triangles, body->mesh.triangles, triangles * sizeof *work->triangles);
    if (body->lineage)
        memcpy(work->lineage, body->lineage, nodes * sizeof *work->lineage);
    find_density(work);
    return true;
}

/* The mean over a node's edges, in which hollow ones count as flat. Nodes drawn into the dent
 * of another body's corner would let it sharpen, and so draw more, until their edges vanish.
 * Edges count as at least `finest` long. */
static double squared_bulge(const Vec3 *x, int node, Ring ring, Vec3 normal, double finest)
{
    double sum = 0;
    for (int k = 0; k < ring.count; k++) {
        Vec3 edge = sub(x[ring.nodes[k]], x[node]);
        double curvature = 2 * dot(edge, normal) / fmax(dot(edge, edge), finest * finest);
        sum += curvature > 0 ? 0 : curvature * curvature;
    }
    return sum / ring.count;
}

/* Nodes that move along their normals leave the tips of a stretching drop, and areas alone do not
 * bring them back. Weighting by curvature does. But nodes that crowd on a wrinkle sharpen it, and
 * only tension undoes that: where it is too weak, the weight fades as edges fall below the mean. */
static void find_weights(SmoothingWorkspace *work, const Body *body, double capillary_length)
{
    const Mesh *mesh = &body->mesh;
    double volume = mesh_volume(mesh), radius = cbrt(3 * volume / (4 * PI));
    double edge = body->initial_edge * cbrt(volume / body->initial_volume);
    double finest = capillary_length < edge ? edge : 0;
    Vec3 *normals = work->moves;
    mesh_node_normals(mesh, NULL, normals);
    for (int i = 0; i < work->node_count; i++) {
        double curved = squared_bulge(mesh->nodes, i, ring_of(&work->rings, i), normals[i], finest);
        work->weights[i] = work->density[i] *
                           (FLAT_WEIGHT + fmin(curved * radius * radius, MOST_CURVATURE_WEIGHT));
    }
}

/* The weighted mean of the neighbours, summed by triangles: each gives its area to the weights of
 * its two edges. */
static Vec3 tangential_move(const SmoothingWorkspace *work, const Vec3 *x, int node, Vec3 *normal)
{
    Ring ring = ring_of(&work->rings, node);
    int before = ring.nodes[ring.count - 1];
    Vec3 a = sub(x[before], x[node]), pull = {0, 0, 0}, n = {0, 0, 0};
    double per_a = 1 / length(a), weights = 0;
    for (int k = 0; k < ring.count; k++) {
        int next = ring.nodes[k];
        Vec3 b = sub(x[next], x[node]), area = cross(a, b);
        double per_b = 1 / length(b);
        double size =
            length(area) * (work->weights[node] + work->weights[before] + work->weights[next]);
        pull = add_scaled(add_scaled(pull, size * per_a, a), size * per_b, b);
        weights += size * (per_a + per_b);
        n = add_scaled(n, per_a * per_a * per_b * per_b, area);
        before = next;
        a = b;
        per_a = per_b;
    }
    *normal = unit(n);
    return scale(ZETA / weights, add_scaled(pull, -dot(pull, *normal), *normal));
}

/* Nodes follow the curved surface: along the tangent plane they would inflate it. Those that
 * would hardly move stay put, which saves their fit and lets a good mesh come to rest.
 * Returns the longest move. */
static double sweep(SmoothingWorkspace *work, Vec3 *x, double threshold)
{
    double longest = 0;
    for (int i = 0; i < work->node_count; i++) {
        Vec3 normal, move = tangential_move(work, x, i, &normal);
        work->moves[i] = vec3(0, 0, 0);
        if (dot(move, move) > threshold * threshold) {
            Patch patch = patch_fit(x, i, ring_of(&work->rings, i), normal);
            Vec3 curved = patch_follow(&patch, move);
            /* Where the surface is crumpled the fit is wild, and the node had better stay. */
            if (dot(curved, curved) < 2 * dot(move, move))
                work->moves[i] = curved;
            longest = fmax(longest, length(move));
        }
    }
    for (int i = 0; longest > 0 && i < work->node_count; i++)
        x[i] = add(x[i], work->moves[i]);
    return longest;
}

bool body_smooth(Body *body, double threshold, double capillary_length,
                 SmoothingWorkspace **workspace, Error *err)
{
    if (!workspace_fits(*workspace, body)) {
        smoothing_workspace_release(*workspace);
        *workspace = calloc(1, sizeof **workspace);
        if (!*workspace)
            return OUT_OF_MEMORY(err);
        if (!workspace_init(*workspace, body, err))
            return false;
    }
    find_weights(*workspace, body, capillary_length);
    for (int k = 0; k < MOST_SWEEPS; k++)
        if (sweep(*workspace, body->mesh.nodes, threshold) <= BEHIND * threshold)
            break;
    return true;
}
