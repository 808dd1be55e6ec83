/* The inner loops of the evidence and the tonal graph. Each has a NumPy twin, named above it, which says what it computes.
   Arrays are C-contiguous, and `__init__.py` is the only caller. It checks their sizes by the leading numbers,
   some of which are there for that alone. */

#include <math.h>
#include <stdint.h>
#include <string.h>

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 12
#define EXPORTED __attribute__((flatten, target_clones("arch=x86-64-v3", "default")))
#else
#define EXPORTED
#endif

#define TINY 1e-37f
#define BLOCK 8
typedef int64_t whole;
typedef float block __attribute__((vector_size(BLOCK * sizeof(float)), aligned(sizeof(float))));

static float dot(const float *a, const float *b, whole size) {
    float sum = 0;
#pragma omp simd reduction(+ : sum)
    for (whole i = 0; i < size; i++) sum += a[i] * b[i];
    return sum;
}

/* Sets `blocks` blocks of `out`, whose sums stay in registers. */
static inline void mix_blocks(float *out, const float *table, const whole *starts, const float *amounts,
                              whole count, const int blocks) {
    block sums[8] = {{0}};
    for (whole k = 0; k < count; k++)
        for (int b = 0; b < blocks; b++) sums[b] += amounts[k] * ((const block *)(table + starts[k]))[b];
    for (int b = 0; b < blocks; b++) ((block *)out)[b] = sums[b];
}

/* `out` is the sum of some rows of a table, each times its amount. */
static void mix(float *out, const float *table, const whole *starts, const float *amounts, whole count,
                whole width) {
    whole at = 0;
    for (; at + 8 * BLOCK <= width; at += 8 * BLOCK) mix_blocks(out + at, table + at, starts, amounts, count, 8);
    for (; at + 5 * BLOCK <= width; at += 5 * BLOCK) mix_blocks(out + at, table + at, starts, amounts, count, 5);
    for (; at + BLOCK <= width; at += BLOCK) mix_blocks(out + at, table + at, starts, amounts, count, 1);
    for (; at < width; at++) {
        out[at] = 0;
        for (whole k = 0; k < count; k++) out[at] += amounts[k] * table[starts[k] + at];
    }
}

/* lattice._pitch_merits */
EXPORTED void pitch_merits(whole rows, whole size, whole slots, whole numerals, const float *facts,
                           const whole *tonics, const float *weights, float *merits) {
    whole starts[size + 1];
    float amounts[size + 1];
    for (whole row = 0; row < rows; row++, facts += size) {
        whole count = 0;
        for (whole fact = 0; fact < size; fact++) {
            starts[count] = fact * numerals, amounts[count] = facts[fact];
            count += facts[fact] != 0;
        }
        for (whole key = 0; key < 2 * slots; key++, tonics++, merits += numerals) {
            whole turn = (key / slots * 24 + 12 - *tonics) * (size / 12);
            mix(merits, weights + turn * numerals, starts, amounts, count, numerals);
        }
    }
}

/* The nodes that meet each leaf boundary are `order[bounds[b]]` to `order[bounds[b + 1] - 1]`. */
typedef struct {
    const whole *order, *bounds, *far;
    const float *segment, *peaks;
    whole states;
} Nodes;

/* sums.PathSums._gatherer */
static double gather(Nodes nodes, whole boundary, const float *vectors, const double *scales, float *out) {
    whole size = nodes.states, count = nodes.bounds[boundary + 1] - nodes.bounds[boundary];
    const whole *node = nodes.order + nodes.bounds[boundary];
    double logs[count], top = -INFINITY;
    for (whole k = 0; k < count; k++) {
        whole far = nodes.far[node[k]];
        float total = dot(vectors + far * size, nodes.segment + node[k] * size, size);
        logs[k] = k && total <= TINY ? -INFINITY : scales[far] + nodes.peaks[node[k]] + logf(total + TINY);
        top = fmax(top, logs[k]);
    }
    memset(out, 0, size * sizeof(float));
    for (whole k = 0; k < count; k++) {
        if (logs[k] < top - 16) continue;
        whole far = nodes.far[node[k]];
        const float *vector = vectors + far * size, *segment = nodes.segment + node[k] * size;
        float factor = expf((float)(scales[far] + nodes.peaks[node[k]] - top));
#pragma omp simd
        for (whole i = 0; i < size; i++) out[i] += vector[i] * segment[i] * factor;
    }
    return top;
}

/* Which key of another leaf is the same as `key` of this one, or -1. */
static whole same_key(const whole *keys, whole key, const whole *others, whole count) {
    for (whole other = 0; other < count; other++)
        if (others[other] == keys[key]) return other;
    return -1;
}

/* sums.PathSums._forward. `leave` and `enter` are [mode, numeral]. */
EXPORTED void forward(whole nodes, whole leaves, whole slots, whole numerals, const whole *order, const whole *bounds,
                      const whole *first, const float *segment, const float *peaks, const whole *keys,
                      const float *opening, const float *progression, const float *modulation,
                      const float *leave, const float *enter, float *arrived, float *ready, double *scales) {
    whole count = 2 * slots, size = count * numerals, starts[numerals];
    Nodes ending = {order, bounds, first, segment, peaks, size};
    float leaving[count];
    for (whole n = 0; n < numerals; n++) starts[n] = n * numerals;
    scales[0] = 0;
    for (whole leaf = 1; leaf <= leaves; leaf++) {
        float *here = arrived + leaf * size;
        scales[leaf] = gather(ending, leaf, ready, scales, here);
        if (leaf == leaves) break;
        for (whole key = 0; key < count; key++)
            leaving[key] = dot(here + key * numerals, leave + key / slots * numerals, numerals);
        for (whole key = 0; key < count; key++) {
            whole mode = key / slots, before = same_key(keys + leaf * count, key, keys + (leaf - 1) * count, count);
            float *out = ready + leaf * size + key * numerals, entering = 0;
            const float *opens = opening + leaf * size + key * numerals, *enters = enter + mode * numerals;
            for (whole from = 0; from < count; from++)
                entering += leaving[from] * modulation[(leaf * count + from) * count + key];
            if (before < 0) {
                for (whole n = 0; n < numerals; n++) out[n] = entering * enters[n] * opens[n];
                continue;
            }
            const float *held = here + before * numerals;
            mix(out, progression + mode * numerals * numerals, starts, held, numerals, numerals);
#pragma omp simd
            for (whole n = 0; n < numerals; n++) out[n] = (out[n] + entering * enters[n]) * opens[n] + held[n];
        }
    }
}

/* sums.PathSums._backward. `regression` is the progression, transposed. */
EXPORTED void backward(whole nodes, whole leaves, whole slots, whole numerals, const whole *order, const whole *bounds,
                       const whole *last, const float *segment, const float *peaks, const whole *keys,
                       const float *opening, const float *regression, const float *modulation,
                       const float *leave, const float *enter, float *ahead, float *rest, double *scales) {
    whole count = 2 * slots, size = count * numerals, starts[numerals];
    Nodes starting = {order, bounds, last, segment, peaks, size};
    float entering[count], begun[size];
    for (whole n = 0; n < numerals; n++) starts[n] = n * numerals;
    scales[leaves] = 0;
    for (whole leaf = leaves - 1; leaf >= 0; leaf--) {
        float *here = ahead + leaf * size;
        const whole *keys_before = keys + (leaf ? leaf - 1 : 0) * count;
        scales[leaf] = gather(starting, leaf, rest, scales, here);
        for (whole i = 0; i < size; i++) begun[i] = here[i] * opening[leaf * size + i];
        for (whole key = 0; key < count; key++)
            entering[key] = dot(begun + key * numerals, enter + key / slots * numerals, numerals);
        for (whole key = 0; key < count; key++) {
            whole mode = key / slots, after = same_key(keys_before, key, keys + leaf * count, count);
            float *out = rest + leaf * size + key * numerals;
            float leaving = dot(modulation + (leaf * count + key) * count, entering, count);
            const float *leaves_by = leave + mode * numerals;
            if (after < 0) {
                for (whole n = 0; n < numerals; n++) out[n] = leaving * leaves_by[n];
                continue;
            }
            const float *held = here + after * numerals;
            mix(out, regression + mode * numerals * numerals, starts, begun + after * numerals, numerals, numerals);
#pragma omp simd
            for (whole n = 0; n < numerals; n++) out[n] += held[n] + leaving * leaves_by[n];
        }
    }
}

/* sums.PathSums.posteriors. `chances` starts at zero. */
EXPORTED void leaf_chances(whole nodes, whole leaves, whole size, const whole *first, const whole *last, const float *segment,
                           const float *weights, const float *ready, const float *rest, float *chances) {
    float used[size];
    for (whole node = 0; node < nodes; node++) {
        const float *before = ready + first[node] * size, *after = rest + last[node] * size;
        for (whole i = 0; i < size; i++) used[i] = before[i] * segment[node * size + i] * weights[node] * after[i];
        for (whole leaf = first[node]; leaf < last[node]; leaf++)
            for (whole i = 0; i < size; i++) chances[leaf * size + i] += used[i];
    }
}

/* paths._pointers. `cost` holds the first layer's costs, and then the last's. */
EXPORTED void pointers(whole layers, whole size, const double *edges, double *cost, whole *back) {
    double next[size];
    for (whole layer = 0; layer < layers; layer++, edges += size * size, back += size) {
        for (whole to = 0; to < size; to++) {
            next[to] = cost[0] + edges[to], back[to] = 0;
            for (whole from = 1; from < size; from++)
                if (cost[from] + edges[from * size + to] < next[to])
                    next[to] = cost[from] + edges[from * size + to], back[to] = from;
        }
        memcpy(cost, next, sizeof next);
    }
}

/* The slice of a clock that holds a beat. Beats come nearly in order, so the last answer is a good guess. */
static whole slice_at(const double *clock, whole slices, double beat, whole guess) {
    for (int step = 0; step < 8 && guess + 1 < slices && clock[guess + 1] <= beat; step++) guess++;
    if (clock[guess] <= beat && (guess + 1 == slices || beat < clock[guess + 1])) return guess;
    whole low = 0, high = slices - 1;
    while (low < high) {
        whole middle = (low + high + 1) / 2;
        if (clock[middle] <= beat) low = middle;
        else high = middle - 1;
    }
    return low;
}

/* texture.Roll.between */
void between(whole slices, whole width, whole count, const double *clock, const double *sums, const float *values,
             const double *starts, const double *ends, float *out) {
    whole from = 0, to = 0;
    for (whole row = 0; row < count; row++) {
        double start = starts[row] < 0 ? 0 : starts[row] < clock[slices] ? starts[row] : clock[slices];
        double end = ends[row] < 0 ? 0 : ends[row] < clock[slices] ? ends[row] : clock[slices];
        from = slice_at(clock, slices, start, from), to = slice_at(clock, slices, end, to);
        for (whole i = 0; i < width; i++) {
            double sum = (sums[to * width + i] + values[to * width + i] * (end - clock[to])) -
                         (sums[from * width + i] + values[from * width + i] * (start - clock[from]));
            out[row * width + i] = sum > 0 ? (float)sum : 0;
        }
    }
}

/* tables.Table.add_to */
EXPORTED void add_rows(whole cells, whole count, whole width, const whole *rows, const float *weights, float *target) {
    for (whole cell = 0; cell < cells; cell++)
        if (rows[cell] < count)
            for (whole i = 0; i < width; i++) target[cell * width + i] += weights[rows[cell] * width + i];
}

/* facts.stacked */
EXPORTED void transposed(whole rows, whole columns, const float *table, float *out) {
    for (whole start = 0; start < columns; start += 64)
        for (whole row = 0; row < rows; row++)
            for (whole column = start; column < start + 64 && column < columns; column++)
                out[column * rows + row] = table[row * columns + column];
}

/* roles._turned_product. Each row's facts, counted from its place, times `weights`. Rows are in order of leaf. */
EXPORTED void turned_rows(whole rows, whole leaf_count, whole size, whole units, const float *facts, const whole *leaves,
                          const whole *places, const float *weights, float *out) {
    whole nonzero[size + 1], starts[size + 1], count = 0;
    float amounts[size + 1];
    for (whole row = 0; row < rows; row++) {
        const float *own = facts + leaves[row] * size;
        if (!row || leaves[row] != leaves[row - 1]) {
            count = 0;
            for (whole fact = 0; fact < size; fact++) {
                nonzero[count] = fact, amounts[count] = own[fact];
                count += own[fact] != 0;
            }
        }
        for (whole k = 0; k < count; k++) {
            whole fact = nonzero[k] - places[row] * (size / 12);
            starts[k] = (fact < 0 ? fact + size : fact) * units;
        }
        mix(out + row * units, weights, starts, amounts, count, units);
    }
}

/* first_guess._beliefs */
void beliefs(whole bars, whole keys, const double *fit, const double *moves, double *out) {
    double belief[keys];
    for (whole key = 0; key < keys; key++) belief[key] = 1;
    for (whole bar = 0; bar < bars; bar++, fit += keys, out += keys) {
        double total = 0;
        for (whole key = 0; key < keys; key++) out[key] = 0;
        for (whole from = 0; from < keys; from++)
            for (whole key = 0; key < keys; key++) out[key] += belief[from] * moves[from * keys + key];
        for (whole key = 0; key < keys; key++) total += belief[key] = out[key] * fit[key];
        for (whole key = 0; key < keys; key++) belief[key] /= total;
    }
}

/* The first of some sorted values that is not below `wanted`, searching on from `low`. The last never is below. */
static whole first_from(const whole *values, whole size, whole low, whole wanted) {
    whole high = low;
    for (whole step = 1; values[high] < wanted; step *= 2) low = high + 1, high = high + step < size ? high + step : size - 1;
    while (low < high) {
        whole middle = (low + high) / 2;
        if (values[middle] < wanted) low = middle + 1;
        else high = middle;
    }
    return low;
}

/* lines._nearest. `places` has a last one above all others. */
void nearest(whole notes, whole reach, const whole *places, const whole *order, const whole *left, const whole *pitch,
             whole *found) {
    for (whole own = 0; own < notes; own++) {
        whole note = order[own], moment = left[note], at = places[own] < moment * 512 ? own : 0;
        found[note] = -1;
        for (int attempt = 0; attempt < 3 && found[note] < 0; attempt++, moment++) {
            at = first_from(places, notes + 1, at, moment * 512);
            moment = places[at] >> 9;
            if (at == notes || moment - left[note] > reach) break;
            whole wanted = moment * 512 + pitch[note] + 128, best = first_from(places, notes + 1, at, wanted);
            if (best && wanted - places[best - 1] <= places[best] - wanted) best--;
            if (places[best] - wanted <= 12 && wanted - places[best] <= 12) found[note] = order[best];
        }
    }
}
