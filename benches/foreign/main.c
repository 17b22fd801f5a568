/* Times the same kernels from C and from Rust, on one thread, in turns at each step. */
#define _POSIX_C_SOURCE 200809L
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "timed.h"

enum { PER_SIDE = 32, COUNT = PER_SIDE * PER_SIDE * PER_SIDE, STEPS = 40, ROUNDS = 8 };
static const double SPACING = 1.058;

struct atom {
    double x[3];
    float mass, radius;
};

void from_rust(bool is_density, double side, size_t count, const struct atom *atoms, float (*sums)[3]);

static struct atom atoms[COUNT];
static float sums[2][COUNT][3];

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Each atom swings about its site, so lists are rebuilt every few steps. */
static void place(int step) {
    for (int k = 0; k < COUNT; k++) {
        const int site[3] = {k / PER_SIDE / PER_SIDE, k / PER_SIDE % PER_SIDE, k % PER_SIDE};
        atoms[k] = (struct atom){.mass = 1, .radius = 2.4f};
        for (int axis = 0; axis < 3; axis++) atoms[k].x[axis] = SPACING * site[axis] + 0.15 * sin(0.1 * step + (k * 7919 + axis * 104729) % 6283);
    }
}

static void from_c(timed_search *search, bool is_density) {
    const timed_atom input = {.count = COUNT, .position = PVL_MEMBER3(atoms, x), .mass = PVL_MEMBER(atoms, mass), .radius = PVL_MEMBER(atoms, radius)};
    const int status = is_density ? timed_density(search, &input, &(timed_density_outputs){.gradient = PVL_ROWS3(sums[0])})
                                  : timed_lennard_jones(search, &input, &(timed_lennard_jones_outputs){.force = PVL_ROWS3(sums[0])});
    if (status != TIMED_OK) abort();
}

int main(void) {
    const double side = PER_SIDE * SPACING;
    timed_search *search = timed_search_new();
    timed_search_set_box(search, 3, (double[]){side, side, side});
    for (int is_density = 0; is_density < 2; is_density++) {
        double best[2] = {INFINITY, INFINITY};
        for (int round = 0; round < ROUNDS; round++) {
            double total[2] = {0, 0};
            for (int step = 0; step < STEPS; step++) {
                place(round * STEPS + step);
                for (int turn = 0; turn < 2; turn++) {
                    const int is_rust = (turn + step) % 2;
                    const double start = seconds();
                    if (is_rust) from_rust(is_density, side, COUNT, atoms, sums[1]);
                    else from_c(search, is_density);
                    total[is_rust] += seconds() - start;
                }
                if (memcmp(sums[0], sums[1], sizeof sums[0]) != 0) abort();
            }
            for (int way = 0; way < 2; way++) best[way] = fmin(best[way], 1e9 * total[way] / (COUNT * STEPS));
        }
        printf("%-13s C %.1f, Rust %.1f ns per atom and step: %.3fx\n", is_density ? "density" : "Lennard-Jones", best[0], best[1], best[0] / best[1]);
    }
    timed_search_free(search);
    return EXIT_SUCCESS;
}
