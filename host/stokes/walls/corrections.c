#include "host/stokes/walls/corrections.h"

#include "host/stokes/walls/list.h"
#include "kernels/common/box_tree.h"
#include "kernels/common/images.h"
#include "kernels/physics/in_double.h"

typedef struct {
    Vec3 corner, edges[2];
    double reach; /* of its correction, from its centre */
    int nodes[3];
    Image images[3];
} Facet;

typedef struct {
    const WallNodes *set;
    Facet *facets;
    BoxTree tree;
    Box extent; /* of the facets' centres */
    double reach;
    List entries;

    int target;
    size_t first; /* of its entries */
    Image image;  /* in which it is sought */
    Vec3 place;
} Search;

static Vec3 centre_of(const Facet *facet)
{
    return add_scaled(facet->corner, 1.0 / 3, add(facet->edges[0], facet->edges[1]));
}

static Facet facet_of(const RigidWall *wall, const Cell *cell, double unit, int triangle)
{
    Vec3 x = mesh_corner(&wall->mesh, cell, triangle, 0);
    Facet facet = {.corner = scale(1 / unit, add(x, wall->shift))};
    for (int k = 0; k < 2; k++)
        facet.edges[k] = scale(1 / unit, sub(mesh_corner(&wall->mesh, cell, triangle, k + 1), x));
    for (int k = 0; k < 3; k++) {
        facet.nodes[k] = wall->numbers[wall->mesh.triangles[triangle][k]];
        if (wall->mesh.images)
            facet.images[k] = wall->mesh.images[triangle][k];
    }
    facet.reach =
        NEAR_OUTER * sqrt(mean_square_edge(as_real3(facet.edges[0]), as_real3(facet.edges[1])));
    return facet;
}

static void list_facets(Search *search, const Cell *cell)
{
    const WallNodes *set = search->set;
    search->extent = box_empty();
    int next = 0;
    for (const RigidWall *wall = set->walls; wall < set->walls + set->wall_count; wall++)
        for (int t = 0; t < wall->mesh.triangle_count; t++, next++) {
            Facet *facet = &search->facets[next];
            *facet = facet_of(wall, cell, set->unit, t);
            search->tree.boxes[next] = box_around(centre_of(facet), facet->reach);
            search->extent = box_union(search->extent, point_extent(&set->cell, centre_of(facet)));
            search->reach = greater(search->reach, facet->reach);
        }
    box_tree_reset(&search->tree);
}

static Correction *entry_for(Search *search, int source, Image image)
{
    Correction *entries = search->entries.data;
    for (size_t k = search->entries.count; k-- > search->first;)
        if (entries[k].source == source && same_image(entries[k].image, image))
            return &entries[k];
    Correction *entry = list_extend(&search->entries, 1, sizeof *entry);
    if (entry)
        *entry = (Correction){.source = source, .image = image};
    return entry;
}

static Matrix sum_as_matrix(Real6 a, Real6 b)
{
    Real6 m = add_scaled6(a, 1, b);
    return (Matrix){{{m.xx, m.xy, m.xz}, {m.xy, m.yy, m.yz}, {m.xz, m.yz, m.zz}}};
}

static void add_facet(void *context, int item)
{
    Search *search = context;
    const WallNodes *set = search->set;
    const Facet *facet = &search->facets[item];
    if (distance(centre_of(facet), search->place) >= facet->reach ||
        group_of_node(set, facet->nodes[0]) != group_of_node(set, search->target))
        return;
    TriangleView view;
    TriangleGlance glance;
    Real6 closed[3], rule[3];
    Real3 corner = as_real3(sub(facet->corner, search->place)), first = as_real3(facet->edges[0]),
          second = as_real3(facet->edges[1]);
    view_triangle(&view, corner, first, second, set->core * set->core);
    glance_at(&glance, corner, first, second, view.edge2);
    stokeslet_blocks(&view, closed);
    stokeslet_rule_blocks(&glance, view.area, rule);
    for (int k = 0; k < 3; k++) {
        Correction *entry =
            entry_for(search, facet->nodes[k], image_less(facet->images[k], search->image));
        double roots = set->nodes[search->target].root / set->nodes[facet->nodes[k]].root;
        if (entry)
            entry->matrix =
                matrix_add_scaled(entry->matrix, roots, sum_as_matrix(closed[k], rule[k]));
    }
}

static void add_target(Search *search, int target)
{
    const Cell *cell = &search->set->cell;
    Vec3 x = search->set->nodes[target].position;
    search->target = target;
    search->first = search->entries.count;
    ImageRange images = images_near(cell, point_extent(cell, x), search->extent, search->reach);
    while (images_next(&images, &search->image)) {
        search->place = add(x, cell_shift(cell, search->image));
        box_tree_search(&search->tree, box_around(search->place, 0), &(double){0}, add_facet,
                        search);
    }
}

bool corrections_find(Corrections *corrections, const WallNodes *set, const Cell *cell, Error *err)
{
    int facets = 0;
    for (int w = 0; w < set->wall_count; w++)
        facets += set->walls[w].mesh.triangle_count;
    Search search = {.set = set, .facets = calloc((size_t)facets + 1, sizeof(Facet))};
    corrections->first = calloc((size_t)set->count + 1, sizeof(size_t));
    bool ok = ((search.facets && corrections->first) || OUT_OF_MEMORY(err)) &&
              box_tree_init(&search.tree, facets, err);
    if (ok)
        list_facets(&search, cell);
    for (int i = 0; ok && i < set->count; i++) {
        add_target(&search, i);
        corrections->first[i + 1] = search.entries.count;
    }
    corrections->entries = search.entries.data;
    box_tree_release(&search.tree);
    free(search.facets);
    return ok && (!search.entries.failed || OUT_OF_MEMORY(err));
}

void corrections_release(Corrections *corrections)
{
    free(corrections->first);
    free(corrections->entries);
    *corrections = (Corrections){0};
}
