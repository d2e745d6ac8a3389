/* What the parts of the CPU backend share: threads, ranks, the first failure and scratch memory. */
#ifndef VCO_CPU_CONTEXT_H
#define VCO_CPU_CONTEXT_H

#include "kernels/backend.h"

#include <omp.h>

typedef struct KernelSet KernelSet;

/* Memory that grows and never shrinks, so that a run soon stops allocating. */
typedef struct {
    void *data;
    size_t bytes;
} Buffer;

typedef struct {
    Backend table;
    const KernelSet *single_kernels, *double_kernels;
    int threads, rank, ranks;
    Communicator *world;
    Buffer partial_sums, team_scratch;
    bool failed;
    Error failure;
} Cpu;

/* Records the first failure. Any thread may call it. */
void cpu_fail(Cpu *cpu, const Error *err);

/* Memory aligned to a cache line, or NULL after recording the failure. */
void *cpu_allocate(Cpu *cpu, size_t bytes);

/* Returns the buffer's data, with room for `bytes` and its contents kept; or NULL, as above. */
void *buffer_reserve(Cpu *cpu, Buffer *buffer, size_t bytes);

/* An array of empty buffers, or NULL, as above. */
Buffer *cpu_buffers(Cpu *cpu, int count);
void buffers_release(Buffer *buffers, int count);

/* Threads take pieces of a pool in any order. If they want more than it has, pool_claim returns
 * -1 and pool_ran_out enlarges the pool, so that the work can be done again. */
typedef struct {
    Buffer buffer;
    size_t wanted;
} Pool;

int pool_claim(Pool *pool, int count, size_t item_bytes);
bool pool_ran_out(Cpu *cpu, Pool *pool, size_t item_bytes);

/* Adds the time since `start` to a stage, and returns the time now. */
static inline double cpu_charge(Cpu *cpu, Stage stage, double start)
{
    double now = omp_get_wtime();
    cpu->table.seconds[stage] += now - start;
    return now;
}

static inline const KernelSet *cpu_kernels(const Cpu *cpu, bool single_precision)
{
    return single_precision ? cpu->single_kernels : cpu->double_kernels;
}

static inline int round_up(int count, int multiple)
{
    return (count + multiple - 1) / multiple * multiple;
}

/* False after a failure, which the other ranks are then told of, since this one will skip work
 * that they wait for. Not within a parallel region. */
bool cpu_in_step(Cpu *cpu);

void cpu_all_reduce(Cpu *cpu, void *data, size_t count, Reduction how);
void cpu_exchange(Cpu *cpu, const Message *sends, int send_count, const Message *receives,
                  int receive_count);

/* Each fills in its part of the table. */
void cpu_offer_algebra(Backend *table);
void cpu_offer_point_sums(Backend *table);
void cpu_offer_near(Backend *table);

#endif
