/* Ewald's Fourier part: spread, transform, multiply, transform back, interpolate.
 *
 * The grid holds one component after another. Threads share out its planes for the transforms
 * along the last two axes. Along the first axis, a slab of one row from each plane is transformed,
 * multiplied and transformed back while it is in cache, and modes beyond the cutoff are skipped.
 * Ranks share the grid as kernels/common/slabs.h says. */
#ifndef VCO_SIMD_FOURIER_H
#define VCO_SIMD_FOURIER_H

#include "kernels/cpu/simd/fourier_grid.h"

static int wrap_index(int index, int size)
{
    index %= size;
    return index < 0 ? index + size : index;
}

/* Adds one plane of a block to the grid's plane, or fills it from there. */
REAL_FUNCTION void exchange_plane(const Fourier *f, const Block *block, int a, scalar *plane,
                                  int components, bool to_grid)
{
    scalar *values = block->values + (size_t)a * block->plane;
    size_t padding = block->row - (size_t)components * (size_t)block->size[2];
    int row = wrap_index(block->first[1], f->size[1]),
        first = wrap_index(block->first[2], f->size[2]);
    for (int b = 0; b < block->size[1]; b++, row = row + 1 < f->size[1] ? row + 1 : 0) {
        for (int left = block->size[2], start = first; left > 0; start = 0) {
            int count = left < f->size[2] - start ? left : f->size[2] - start;
            scalar *grid = plane + (size_t)row * f->row + start;
#pragma omp simd simdlen(8)
            for (int i = 0; i < count; i++) {
                UNROLL
                for (int c = 0; c < components; c++)
                    if (to_grid)
                        grid[(size_t)c * f->volume + (size_t)i] += values[i * components + c];
                    else
                        values[i * components + c] = grid[(size_t)c * f->volume + (size_t)i];
            }
            values += (size_t)count * (size_t)components;
            left -= count;
        }
        for (size_t i = 0; i < padding; i++)
            *values++ = 0; /* the window multiplies it by zero, so it must be finite */
    }
}

static void transform(FFTW(plan) plan, scalar *in, scalar *out)
{
    FFTW(execute_dft)(plan, (FFTW(complex) *)in, (FFTW(complex) *)out);
}

static scalar *own_scratch(const Fourier *f)
{
    return f->scratch + (size_t)omp_get_thread_num() * scratch_scalars(f);
}

/* The block's first plane that falls on this plane of the grid; it may be past the block's end. */
static int plane_in_block(const Fourier *f, const Block *block, int index)
{
    return wrap_index(index - block->first[0], f->size[0]);
}

static bool is_covered(const Fourier *f, const Bricks *bricks, int index)
{
    const Block *pieces = bricks->pieces.data;
    for (int k = 0; k < bricks->piece_count; k++)
        if (plane_in_block(f, &pieces[k], index) < pieces[k].size[0])
            return true;
    return false;
}

/* Sums the blocks into one plane of each component, and transforms those. */
static void plane_forward(const Fourier *f, int index)
{
    const Bricks *bricks = &f->sources;
    const Block *pieces = bricks->pieces.data;
    scalar *plane = f->grid + (size_t)(index - f->planes.first) * f->plane,
           *scratch = own_scratch(f);
    for (size_t c = 0; c < (size_t)f->components; c++)
        memset(plane + c * f->volume, 0, f->plane * sizeof(scalar));
    if (!is_covered(f, bricks, index))
        return;
    for (const Block *block = pieces; block < pieces + bricks->piece_count; block++)
        for (int a = plane_in_block(f, block, index); a < block->size[0]; a += f->size[0])
            if (f->components == 3)
                exchange_plane(f, block, a, plane, 3, true);
            else
                exchange_plane(f, block, a, plane, 6, true);
    memset(scratch, 0, f->plane * sizeof(scalar)); /* the columns past the last mode */
    for (size_t c = 0; c < (size_t)f->components; c++) {
        FFTW(execute_dft_r2c)(f->forward[2], plane + c * f->volume, (FFTW(complex) *)scratch);
        transform(f->forward[1], scratch, plane + c * f->volume);
    }
}

/* Transforms one plane of each component back, and copies those into the blocks. */
static void plane_backward(const Fourier *f, int index)
{
    const Bricks *bricks = &f->targets;
    const Block *pieces = bricks->pieces.data;
    scalar *plane = f->grid + (size_t)(index - f->planes.first) * f->plane,
           *scratch = own_scratch(f);
    if (!is_covered(f, bricks, index))
        return;
    for (size_t c = 0; c < 3; c++) {
        transform(f->backward[1], plane + c * f->volume, scratch);
        FFTW(execute_dft_c2r)(f->backward[2], (FFTW(complex) *)scratch, plane + c * f->volume);
    }
    for (const Block *block = pieces; block < pieces + bricks->piece_count; block++)
        for (int a = plane_in_block(f, block, index); a < block->size[0]; a += f->size[0])
            exchange_plane(f, block, a, plane, 3, false);
}

/* Multiplies by -i. */
static void turn_phase(scalar *modes, size_t scalars)
{
#pragma omp simd
    for (size_t i = 0; i < scalars; i += 2) {
        scalar re = modes[i];
        modes[i] = modes[i + 1];
        modes[i + 1] = -re;
    }
}

static void multiply_slab(const PointSum *sum, int b, scalar *slab)
{
    const Fourier *f = sum->fourier;
    const Vec3 *wave = sum->plan.wave;
    size_t stride = slab_scalars(f);
    Real3 step = broadcast_vec3(wave[2]);
    for (int a = 0; a < f->size[0]; a++) {
        Real3 base = broadcast_vec3(add_scaled(scale(signed_mode(a, f->size[0]), wave[0]),
                                               signed_mode(b, f->size[1]), wave[1]));
        for (size_t i = 0; i < f->row; i += LANES) {
            size_t at = (size_t)a * f->row + i;
            Real3 k = add_scaled3(base, load(f->last_index + i), step),
                  first = load3(slab + at, stride);
            real inverse = real_reciprocal(real_max(dot3(k, k), REAL(1e-30)));
            real weight = load(f->weights + (size_t)(b - f->rows.first) * stride + at);
            if (sum->plan.green == STOKESLET) {
                store3(slab + at, stride, stokeslet_mode(k, inverse, weight, first));
            } else {
                Real3 rest = load3(slab + 3 * stride + at, stride);
                Real6 s = {first.x, first.y, first.z, rest.x, rest.y, rest.z};
                store3(slab + at, stride, stresslet_mode(k, inverse, weight, s));
            }
        }
    }
    if (sum->plan.green == STRESSLET)
        turn_phase(slab, 3 * stride);
}

static void convolve_slab(const PointSum *sum, int b)
{
    const Fourier *f = sum->fourier;
    size_t stride = slab_scalars(f), components = (size_t)f->components;
    scalar *slab = own_scratch(f);
    scalar *rows = f->columns + (size_t)(b - f->rows.first) * f->row;
    if (!f->has_modes[b - f->rows.first]) {
        for (size_t plane = 0; plane < 3 * (size_t)f->size[0]; plane++)
            memset(rows + plane * f->column_plane, 0, f->row * sizeof(scalar));
        return;
    }
    for (size_t c = 0; c < components; c++)
        transform(f->forward[0], rows + c * f->column_volume, slab + c * stride);
    multiply_slab(sum, b, slab);
    for (size_t c = 0; c < 3; c++)
        transform(f->backward[0], slab + c * stride, rows + c * f->column_volume);
}

/* Copies one rank's rows of this rank's planes between the grid and a parcel. */
static void copy_rows(const Cpu *cpu, const Fourier *f, Range rows, size_t component,
                      scalar *parcel, bool to_parcel)
{
    size_t bytes = (size_t)range_count(rows) * f->row * sizeof(scalar);
    scalar *first = f->grid + component * f->volume + (size_t)rows.first * f->row;
#pragma omp parallel for num_threads(cpu->threads)
    for (size_t a = 0; a < (size_t)range_count(f->planes); a++) {
        scalar *in_grid = first + a * f->plane, *in_parcel = parcel + a * column_plane_of(f, rows);
        memcpy(to_parcel ? in_parcel : in_grid, to_parcel ? in_grid : in_parcel, bytes);
    }
}

/* Copies all rows, and lists the messages that carry the parcels. This rank's own rows need none.
 */
static void copy_parcels(Cpu *cpu, Fourier *f, size_t components, bool to_parcels, bool copies)
{
    scalar *parcel = f->parcels;
    f->from_parcels.count = f->from_columns.count = 0;
    for (int rank = 0; rank < cpu->ranks; rank++) {
        Range rows = slab_of(f->size[1], rank, cpu->ranks);
        Range planes = slab_of(f->size[0], rank, cpu->ranks);
        size_t scalars = (size_t)range_count(f->planes) * column_plane_of(f, rows);
        for (size_t c = 0; c < components; c++) {
            scalar *column =
                f->columns + c * f->column_volume + (size_t)planes.first * f->column_plane;
            if (copies)
                copy_rows(cpu, f, rows, c, rank == cpu->rank ? column : parcel, to_parcels);
            if (rank == cpu->rank)
                continue;
            list_message(cpu, &f->from_parcels, rank, parcel, scalars);
            list_message(cpu, &f->from_columns, rank, column,
                         (size_t)range_count(planes) * f->column_plane);
            parcel += scalars;
        }
    }
}

static void planes_to_columns(Cpu *cpu, Fourier *f)
{
    if (cpu->ranks == 1)
        return;
    copy_parcels(cpu, f, (size_t)f->components, true, true);
    exchange_lists(cpu, &f->from_parcels, &f->from_columns);
}

static void columns_to_planes(Cpu *cpu, Fourier *f)
{
    if (cpu->ranks == 1)
        return;
    copy_parcels(cpu, f, 3, false, false);
    exchange_lists(cpu, &f->from_columns, &f->from_parcels);
    copy_parcels(cpu, f, 3, false, true);
}

/* From the sources' pieces to the targets'. */
static void convolve(const PointSum *sum)
{
    Cpu *cpu = sum->cpu;
    Fourier *f = sum->fourier;
    double start = omp_get_wtime(), exchanging = cpu->table.seconds[STAGE_EXCHANGE];
#pragma omp parallel for num_threads(cpu->threads) schedule(dynamic)
    for (int a = f->planes.first; a < f->planes.end; a++)
        plane_forward(f, a);
    planes_to_columns(cpu, f);
#pragma omp parallel for num_threads(cpu->threads) schedule(dynamic)
    for (int b = f->rows.first; b < f->rows.end; b++)
        convolve_slab(sum, b);
    columns_to_planes(cpu, f);
    bricks_store(cpu, &f->targets, &f->store, f->size[0]);
    if (cpu->failed)
        return;
#pragma omp parallel for num_threads(cpu->threads) schedule(dynamic)
    for (int a = f->planes.first; a < f->planes.end; a++)
        plane_backward(f, a);
    cpu_charge(cpu, STAGE_FOURIER, start + cpu->table.seconds[STAGE_EXCHANGE] - exchanging);
}

static void interpolate_block(const PointSum *sum, const Block *block, Vec3 *out)
{
    const Vec3 *points = sum->targets->sorted.data;
    const KdItem *items = sum->targets->items.data;
    for (int i = block->points.first; i < block->points.end; i++) {
        __builtin_prefetch(&out[items[i + 4 < block->points.end ? i + 4 : i].index]);
        out[items[i].index] = add(
            out[items[i].index], interpolate_point(&sum->fourier->interpolation, block, points[i]));
    }
}

static void fourier_locate(PointSum *sum)
{
    Cpu *cpu = sum->cpu;
    Fourier *f = sum->fourier;
    double start = omp_get_wtime();
    cover_points(cpu, &f->sources, &f->spreading, &sum->own);
    cover_points(cpu, &f->targets, &f->interpolation, sum->targets);
    cpu_charge(cpu, STAGE_SORT, start);
    cut_pieces(cpu, &f->sources, &f->store, f->components, f->size[0]);
    cut_pieces(cpu, &f->targets, &f->store, 3, f->size[0]);
}

/* It follows real_space, which has packed the strengths. */
static void fourier(PointSum *sum, Vec3 *out)
{
    Cpu *cpu = sum->cpu;
    Fourier *f = sum->fourier;
    double start = omp_get_wtime();
    const scalar *packed = sum->own.strengths.data;
    bricks_store(cpu, &f->sources, &f->store, f->size[0]);
    if (cpu->failed)
        return;
#pragma omp parallel for num_threads(cpu->threads)
    for (int t = 0; t < cpu->threads; t++)
        spread_block(sum, &f->spreading, (const Block *)f->sources.blocks.data + t, packed);
    cpu_charge(cpu, STAGE_SPREAD, start);
    exchange_lists(cpu, &f->sources.from_blocks, &f->sources.from_pieces);
    if (!cpu->failed)
        convolve(sum);
    exchange_lists(cpu, &f->targets.from_pieces, &f->targets.from_blocks);
    if (cpu->failed)
        return;
    start = omp_get_wtime();
#pragma omp parallel for num_threads(cpu->threads)
    for (int t = 0; t < cpu->threads; t++)
        interpolate_block(sum, (const Block *)f->targets.blocks.data + t, out);
    cpu_charge(cpu, STAGE_INTERPOLATE, start);
}

#endif
