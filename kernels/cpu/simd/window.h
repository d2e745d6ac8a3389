/* Spreading to a block of the grid, and interpolating from one.
 *
 * Each thread has a block of its own, which covers its points without wrapping around. The
 * components are interleaved, so that a row of the window is one short run of vectors. Those are
 * aligned in the block, and the window is shifted within them: an access across two cache lines
 * costs double. */
#ifndef VCO_SIMD_WINDOW_H
#define VCO_SIMD_WINDOW_H

#include "kernels/cpu/simd/real_space.h"

enum {
    MAX_COMPONENTS = 6,
    ROW_SCALARS = (MAX_COMPONENTS * MAX_WINDOW_WIDTH / LANES + 3) * LANES,
    TAP_SCALARS = (MAX_WINDOW_WIDTH + LANES - 1) / LANES * LANES
};

typedef struct {
    int components, width, degree;
    scalar taps[MAX_WINDOW_DEGREE + 1][TAP_SCALARS];
    /* These two start with a vector of zeros. */
    scalar row[MAX_WINDOW_DEGREE + 1][ROW_SCALARS]; /* each tap once for each component */
    scalar selector[MAX_COMPONENTS][ROW_SCALARS];   /* 1 where a row holds the component */
    Vec3 to_grid[3];
} Window;

typedef struct {
    Range points;
    int rank, thread; /* whose it is, if it is a piece of another block */
    int first[3], size[3];
    size_t row, plane; /* strides, in scalars */
    scalar *values;
} Block;

static void window_init(Window *window, const PointSum *sum, int components)
{
    const SumPlan *plan = &sum->plan;
    memset(window, 0, sizeof *window);
    window->components = components;
    window->width = plan->width;
    window->degree = plan->window_degree;

    for (int i = 0; i < components * plan->width; i++) {
        window->selector[i % components][LANES + i] = 1;
        for (int d = 0; d <= plan->window_degree; d++)
            window->row[d][LANES + i] = window->taps[d][i / components] =
                (scalar)plan->window[d][i / components];
    }
    for (int d = 0; d < 3; d++)
        window->to_grid[d] = scale(plan->grid[d], sum->cell.dual[d]);
}

static size_t block_scalars(const Block *block)
{
    return (size_t)block->size[0] * block->plane;
}

static void block_set_strides(Block *block, int components)
{
    block->row = (size_t)round_up(components * block->size[2], LANES);
    block->plane = (size_t)block->size[1] * block->row;
}

/* Sizes the block for its points. */
static void block_cover(Block *block, const Window *window, const Vec3 *points)
{
    Box box = box_empty();
    for (int i = block->points.first; i < block->points.end; i++) {
        Vec3 g = rows_times(window->to_grid, points[i]);
        box = box_union(box, (Box){g, g});
    }
    for (int d = 0; d < 3; d++) {
        bool empty = range_count(block->points) == 0;
        double low = empty ? 0 : ceil(component(box.low, d) - window->width / 2.0 - 1e-6);
        double high = empty ? 0 : ceil(component(box.high, d) - window->width / 2.0 + 1e-6);
        block->first[d] = (int)low;
        block->size[d] = empty ? 0 : (int)(high - low) + window->width;
    }
    block_set_strides(block, window->components);
}

typedef struct {
    size_t offset; /* of the first vector */
    int shift;     /* of the window within that */
    int vectors;   /* in a row */
    scalar outer[2][TAP_SCALARS];
    scalar inner; /* the window's argument along a row */
} Stencil;

REAL_FUNCTION real window_at(const scalar *coefficients, size_t stride, int degree, real x)
{
    real value = load(coefficients + (size_t)degree * stride);
    for (int d = degree - 1; d >= 0; d--)
        value = value * x + load(coefficients + (size_t)d * stride);
    return value;
}

REAL_FUNCTION void find_stencil(const Window *window, const Block *block, Vec3 point,
                                Stencil *stencil)
{
    int first[3];
    scalar x[3];
    UNROLL
    for (int d = 0; d < 3; d++) {
        double start = dot(window->to_grid[d], point) - window->width / 2.0, whole = ceil(start);
        first[d] = (int)whole - block->first[d];
        x[d] = (scalar)(2 * (whole - start) - 1);
    }
    unsigned along = (unsigned)(first[2] * window->components);
    stencil->shift = (int)(along % LANES);
    stencil->vectors = (stencil->shift + window->components * window->width + LANES - 1) / LANES;
    stencil->offset =
        (size_t)first[0] * block->plane + (size_t)first[1] * block->row + along - along % LANES;
    stencil->inner = x[2];
    for (int j = 0; j < window->width; j += LANES)
        for (int d = 0; d < 2; d++)
            store(stencil->outer[d] + j,
                  window_at(window->taps[0] + j, TAP_SCALARS, window->degree, REAL(x[d])));
}

/* Rows are handled up to three vectors at a time, which then stay in registers. */
enum { ROW_GROUP = 3 };

/* The windows of the default tolerance and of the coarsest get loops of a constant length. */
enum { USUAL_WIDTH = 6, COARSE_WIDTH = 4 };

REAL_FUNCTION void spread_rows(int width, int vectors, int first, const Window *window,
                               const Block *block, const Stencil *stencil, const scalar *strength)
{
    real row[ROW_GROUP];
    UNROLL
    for (int v = 0; v < vectors; v++) {
        int at = (first + v + 1) * LANES - stencil->shift;
        real pattern = REAL(0);
        for (int c = 0; c < window->components; c++)
            pattern += REAL(strength[c]) * load(window->selector[c] + at);
        row[v] = pattern *
                 window_at(window->row[0] + at, ROW_SCALARS, window->degree, REAL(stencil->inner));
    }
    const size_t row_step = block->row, plane_step = block->plane;
    scalar *plane = block->values + stencil->offset + (size_t)first * LANES;
    for (int a = 0; a < width; a++, plane += plane_step) {
        real weighted[ROW_GROUP];
        UNROLL
        for (int v = 0; v < vectors; v++)
            weighted[v] = REAL(stencil->outer[0][a]) * row[v];
        scalar *to = plane;
#pragma GCC unroll 6
        for (int b = 0; b < width; b++, to += row_step) {
            real weight = REAL(stencil->outer[1][b]);
            UNROLL
            for (size_t v = 0; v < (size_t)vectors; v++)
                store(to + v * LANES, load(to + v * LANES) + weight * weighted[v]);
        }
    }
}

REAL_FUNCTION void spread_point_as(int width, const Window *window, const Block *block, Vec3 point,
                                   const scalar *strength)
{
    Stencil stencil;
    find_stencil(window, block, point, &stencil);
    for (int v = 0; v < stencil.vectors; v += ROW_GROUP)
        switch (stencil.vectors - v) {
        case 1:
            spread_rows(width, 1, v, window, block, &stencil, strength);
            break;
        case 2:
            spread_rows(width, 2, v, window, block, &stencil, strength);
            break;
        default:
            spread_rows(width, ROW_GROUP, v, window, block, &stencil, strength);
        }
}

static void spread_point(const Window *window, const Block *block, Vec3 point,
                         const scalar *strength)
{
    if (SIMD_SINGLE && window->width == USUAL_WIDTH)
        spread_point_as(USUAL_WIDTH, window, block, point, strength);
    else if (SIMD_SINGLE && window->width == COARSE_WIDTH)
        spread_point_as(COARSE_WIDTH, window, block, point, strength);
    else
        spread_point_as(window->width, window, block, point, strength);
}

static void spread_block(const PointSum *sum, const Window *window, const Block *block,
                         const scalar *strengths)
{
    const Vec3 *points = sum->own.sorted.data;
    memset(block->values, 0, block_scalars(block) * sizeof(scalar));
    size_t stride = (size_t)strength_stride(sum->plan.green);
    for (int i = block->points.first; i < block->points.end; i++) {
        const scalar *f = strengths + (size_t)i * stride;
        if (sum->plan.green == STOKESLET) {
            spread_point(window, block, points[i], f);
        } else {
            Real6 s = symmetric_product(broadcast3(f), broadcast3(f + 3));
            const scalar tensor[6] = {s.xx[0], s.yy[0], s.zz[0], s.xy[0], s.xz[0], s.yz[0]};
            spread_point(window, block, points[i], tensor);
        }
    }
}

REAL_FUNCTION Real3 gather_rows(int width, int vectors, int first, const Window *window,
                                const Block *block, const Stencil *stencil, Real3 u)
{
    real total[ROW_GROUP] = {0};
    const size_t row_step = block->row, plane_step = block->plane;
    const scalar *plane = block->values + stencil->offset + (size_t)first * LANES;
    for (int a = 0; a < width; a++, plane += plane_step) {
        real partial[ROW_GROUP] = {0};
        const scalar *from = plane;
#pragma GCC unroll 6
        for (int b = 0; b < width; b++, from += row_step) {
            UNROLL
            for (size_t v = 0; v < (size_t)vectors; v++)
                partial[v] += REAL(stencil->outer[1][b]) * load(from + v * LANES);
        }
        UNROLL
        for (int v = 0; v < vectors; v++)
            total[v] += REAL(stencil->outer[0][a]) * partial[v];
    }
    UNROLL
    for (int v = 0; v < vectors; v++) {
        int at = (first + v + 1) * LANES - stencil->shift;
        real weight =
            window_at(window->row[0] + at, ROW_SCALARS, window->degree, REAL(stencil->inner));
        u = add_scaled3(u, total[v] * weight, load3(window->selector[0] + at, ROW_SCALARS));
    }
    return u;
}

REAL_FUNCTION Vec3 interpolate_point_as(int width, const Window *window, const Block *block,
                                        Vec3 point)
{
    Stencil stencil;
    find_stencil(window, block, point, &stencil);
    Real3 u = zero3();
    for (int v = 0; v < stencil.vectors; v += ROW_GROUP)
        switch (stencil.vectors - v) {
        case 1:
            u = gather_rows(width, 1, v, window, block, &stencil, u);
            break;
        case 2:
            u = gather_rows(width, 2, v, window, block, &stencil, u);
            break;
        default:
            u = gather_rows(width, ROW_GROUP, v, window, block, &stencil, u);
        }
    return sum_of_lanes3(u);
}

static Vec3 interpolate_point(const Window *window, const Block *block, Vec3 point)
{
    if (SIMD_SINGLE && window->width == COARSE_WIDTH)
        return interpolate_point_as(COARSE_WIDTH, window, block, point);
    return SIMD_SINGLE && window->width == USUAL_WIDTH
               ? interpolate_point_as(USUAL_WIDTH, window, block, point)
               : interpolate_point_as(window->width, window, block, point);
}

#endif
