/* Random sequences of calls on one search, against brute force. */
#include "check.h"

enum { MOST = 2300, BINS = 4 };
static const double CUTOFF = 1.3, UNTOUCHED = 0.875;

struct atom {
    double x[3], weight, weights, nearest;
};

struct result {
    double weights[MOST], nearest[MOST];
    uint64_t pairs, bins[BINS];
};

static struct atom atoms[MOST];
static size_t count;
static double side;
/* Every fifth atom is linked to the next with this number. */
static uint32_t link;
static uint64_t seed = 1;

static double uniform(void) {
    seed = seed * UINT64_C(6364136223846793005) + 1;
    return (double)(seed >> 11) / 9007199254740992.0;
}

static bool chance(double probability) {
    return uniform() < probability;
}

static void set_links(checks_search *search) {
    static int64_t pairs[MOST][2];
    static uint32_t links[MOST];
    size_t linked = 0;
    link = chance(0.5) ? 0 : 1 + (uint32_t)(9 * uniform());
    for (size_t first = 0; first + 1 < count; first += 5, linked++) {
        pairs[linked][0] = (int64_t)first;
        pairs[linked][1] = (int64_t)first + 1;
        links[linked] = link;
    }
    OK(link == 1 ? checks_search_set_bonds(search, linked, pairs[0], 3) : checks_search_set_links(search, linked, pairs[0], links));
}

static void start_anew(checks_search *search, size_t most) {
    count = most - (size_t)(0.1 * (double)most * uniform());
    side = fmax(cbrt((double)count), 3);
    for (size_t k = 0; k < count; k++) {
        for (int axis = 0; axis < 3; axis++) atoms[k].x[axis] = k % 5 == 1 ? atoms[k - 1].x[axis] + uniform() : side * uniform();
        atoms[k].weight = floor(16 * uniform());
    }
    OK(checks_search_set_box(search, 3, (double[]){side, side, side}));
    OK(checks_search_set_threads(search, chance(0.5) ? 1 : 3));
    set_links(search);
}

/* The sources start at `first_source`. If that is not zero, they are a set of their own. */
static void brute_force(const bool *is_target, size_t first_source, struct result *result) {
    memset(result, 0, sizeof *result);
    for (size_t i = 0; i < count; i++) {
        result->nearest[i] = INFINITY;
        for (size_t j = first_source; j < count && is_target[i]; j++) {
            double r2 = 0;
            for (int axis = 0; axis < 3 && r2 < CUTOFF * CUTOFF; axis++) {
                double gap = atoms[i].x[axis] - atoms[j].x[axis];
                gap -= side * rint(gap / side);
                r2 += gap * gap;
            }
            if (i == j || r2 >= CUTOFF * CUTOFF) continue;
            bool is_linked = first_source == 0 && i / 5 == j / 5 && i % 5 + j % 5 == 1;
            result->weights[i] += atoms[j].weight + (is_linked ? link : 0);
            result->nearest[i] = fmin(result->nearest[i], sqrt(r2));
            /* A pair with a particle that is no target counts on the side with the lower position. */
            if (first_source > 0 || (is_target[j] ? i < j : atoms[i].x[0] < atoms[j].x[0])) {
                result->pairs++;
                result->bins[(int)(BINS * sqrt(r2) / CUTOFF)]++;
            }
        }
    }
}

static checks_atom set_of(const struct atom *first, size_t len) {
    return (checks_atom){.count = len, .position = PVL_MEMBER3(first, x), .weight = PVL_MEMBER(first, weight)};
}

static void call(checks_search *search) {
    static bool is_target[MOST];
    static int32_t active[2 * MOST];
    static struct result expected;
    size_t split = chance(0.2) ? count / 3 : 0;
    checks_atom targets = set_of(atoms, split ? split : count), sources = set_of(atoms + split, count - split);
    if (!split && chance(0.3)) targets.ghost_count = count / 4;
    if (!split && chance(0.3)) targets.active = active;
    for (size_t k = count; k-- > 0;) {
        is_target[k] = k < targets.count - targets.ghost_count && (!targets.active || chance(0.4));
        /* In falling order, and some twice. */
        for (int times = targets.active && is_target[k] ? 1 + chance(0.1) : 0; times > 0; times--) active[targets.active_count++] = (int32_t)k;
        atoms[k].weights = atoms[k].nearest = UNTOUCHED;
    }

    uint64_t pairs = 7, bins[BINS] = {7, 7, 7, 7};
    checks_tally_outputs outputs = {.add = chance(0.4), .distances_count = BINS};
    if (chance(0.8)) outputs.weights = (pvl_f64)PVL_MEMBER(atoms, weights);
    if (chance(0.5)) outputs.nearest = (pvl_f64)PVL_MEMBER(atoms, nearest);
    if (chance(0.5)) outputs.pairs = &pairs;
    if (chance(0.5)) outputs.distances = bins;
    checks_tally_parameters parameters = {.cutoff = CUTOFF};
    if (chance(0.1)) {
        checks_tally_parameters bad = {.cutoff = -1};
        REFUSED(checks_tally(search, &targets, &bad, &outputs), CHECKS_BAD_INPUT, split ? "" : "cut-off");
    }
    OK(split ? checks_tally_between(search, &targets, &sources, &parameters, &outputs) : checks_tally(search, &targets, &parameters, &outputs));

    brute_force(is_target, split, &expected);
    for (size_t k = 0; k < count; k++) {
        double weights = expected.weights[k] + (outputs.add ? UNTOUCHED : 0);
        double nearest = fmin(expected.nearest[k], outputs.add ? UNTOUCHED : INFINITY);
        CHECK(atoms[k].weights == (is_target[k] && outputs.weights.data ? weights : UNTOUCHED));
        if (!is_target[k] || !outputs.nearest.data) nearest = UNTOUCHED;
        CHECK(atoms[k].nearest == nearest || fabs(atoms[k].nearest - nearest) < 1e-12);
    }
    CHECK(pairs == (outputs.pairs ? expected.pairs + 7 * outputs.add : 7));
    for (int bin = 0; bin < BINS; bin++) CHECK(bins[bin] == (outputs.distances ? expected.bins[bin] + 7 * outputs.add : 7));
}

int main(void) {
    checks_search *search = checks_search_new();
    for (int sequence = 0; sequence < 24; sequence++) {
        start_anew(search, sequence % 8 == 7 ? MOST : 150);
        for (int step = 0; step < 25; step++) {
            for (size_t k = 0; k < 3 * count; k++) atoms[k / 3].x[k % 3] += 0.01 * (uniform() - 0.5);
            if (chance(0.1)) set_links(search);
            call(search);
        }
    }
    checks_search_free(search);
    return EXIT_SUCCESS;
}
