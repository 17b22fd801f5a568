/* SPH densities on an array of structs, compared with SWIFT's.
 *
 * usage: density INPUT.csv EXPECTED.csv */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "sph.h"

enum { MOST_PARTS = 10000, SUMS = 6 };

struct part {
    long id;
    double x[3];
    float v[3], mass, h;
    float rho, rho_dh, div_v, rot_v[3];
};

static void fail(const char *what, const char *why) {
    fprintf(stderr, "error: %s: %s\n", what, why);
    exit(EXIT_FAILURE);
}

static FILE *open_after_heading(const char *path) {
    FILE *file = fopen(path, "r");
    if (!file || fscanf(file, "%*s") == EOF) fail(path, "it cannot be read");
    return file;
}

static size_t read_parts(const char *path, struct part *parts) {
    FILE *file = open_after_heading(path);
    struct part *p = parts;
    while (p < parts + MOST_PARTS && fscanf(file, "%ld,%lf,%lf,%lf,%f,%f,%f,%f,%f", &p->id, &p->x[0], &p->x[1], &p->x[2],
                                            &p->v[0], &p->v[1], &p->v[2], &p->mass, &p->h) == 9)
        p++;
    fclose(file);
    return (size_t)(p - parts);
}

static void compute_densities(struct part *parts, size_t count) {
    sph_gas gas = {
        .count = count,
        .position = PVL_MEMBER3(parts, x),
        .velocity = PVL_MEMBER3(parts, v),
        .mass = PVL_MEMBER(parts, mass),
        .h = PVL_MEMBER(parts, h),
    };
    sph_density_outputs sums = {
        .rho = PVL_MEMBER(parts, rho),
        .rho_dh = PVL_MEMBER(parts, rho_dh),
        .div_v = PVL_MEMBER(parts, div_v),
        .rot_v = PVL_MEMBER3(parts, rot_v),
    };
    sph_search *search = sph_search_new();
    if (sph_density(search, &gas, &sums) != SPH_OK) fail("sph_density", sph_error_message());
    sph_search_free(search);
}

/* Several sums cancel, so their errors are measured against the sums of their terms' sizes. */
static void sum_sizes(const struct part *parts, size_t count, const struct part *i, double sizes[SUMS]) {
    const double gamma = 1.825742, norm = 16 / (acos(-1) * pow(gamma, 3));
    for (const struct part *j = parts; j < parts + count; j++) {
        double d[3], v[3];
        for (int k = 0; k < 3; k++) {
            d[k] = i->x[k] - j->x[k];
            v[k] = i->v[k] - j->v[k];
        }
        double r = sqrt(d[0] * d[0] + d[1] * d[1] + d[2] * d[2]), q = r / (gamma * i->h);
        if (j == i || q >= 1) continue;
        double shape = q < 0.5 ? 3 * q * q * (q - 1) + 0.5 : pow(1 - q, 3);
        double slope = q < 0.5 ? q * (9 * q - 6) : -3 * pow(1 - q, 2);
        double gradient = norm / gamma * j->mass * slope / r;
        sizes[0] += norm * j->mass * shape;
        sizes[1] += norm * j->mass * fabs(3 * shape + q * slope);
        sizes[2] += fabs(gradient * (v[0] * d[0] + v[1] * d[1] + v[2] * d[2]));
        for (int k = 0; k < 3; k++)
            sizes[3 + k] += fabs(gradient * (v[(k + 1) % 3] * d[(k + 2) % 3] - v[(k + 2) % 3] * d[(k + 1) % 3]));
    }
}

static int compare(const char *path, const struct part *parts, size_t count) {
    FILE *file = open_after_heading(path);
    int compared = 0;
    long id;
    double e[SUMS];
    while (fscanf(file, "%ld,%lf,%lf,%*f,%*f,%lf,%lf,%lf,%lf%*s", &id, e, e + 1, e + 2, e + 3, e + 4, e + 5) == 7) {
        const struct part *p = parts;
        while (p < parts + count && p->id != id) p++;
        if (p == parts + count) fail(path, "it has a particle that the input lacks");
        double found[SUMS] = {p->rho, p->rho_dh, p->div_v, p->rot_v[0], p->rot_v[1], p->rot_v[2]}, sizes[SUMS] = {0};
        sum_sizes(parts, count, p, sizes);
        for (int k = 0; k < SUMS; k++)
            if (!(fabs(found[k] - e[k]) <= 1e-5 * sizes[k])) fail(path, "a sum differs");
        compared++;
    }
    fclose(file);
    if (compared == 0) fail(path, "it has no particles");
    return compared;
}

int main(int argc, char **argv) {
    static struct part parts[MOST_PARTS];
    if (argc != 3) fail("usage", "density INPUT.csv EXPECTED.csv");
    size_t count = read_parts(argv[1], parts);
    compute_densities(parts, count);
    printf("%d of %zu particles compared, and all agree\n", compare(argv[2], parts, count), count);
    return EXIT_SUCCESS;
}
