/* Each function of the interface on a few particles, and each way to call one wrongly. */
#include "check.h"

static double row[3][3] = {{0, 0, 0}, {0.5, 0, 0}, {9.75, 0, 0}};
static const double BOX[3] = {10, 0, 0};

static void bad_arguments_are_refused(checks_search *search) {
    double weight[3] = {1, 2, 4}, sums[6] = {0};
    const checks_atom sound = {.count = 3, .position = PVL_ROWS3(row), .weight = PVL_ARRAY(weight)};
    const checks_tally_parameters near = {.cutoff = 1};
    checks_tally_outputs outputs = {.weights = PVL_ARRAY(sums)};
#define REFUSED_WITH(change, status, words)                                  \
    do {                                                                     \
        checks_atom atoms = sound;                                           \
        checks_tally_outputs out = outputs;                                  \
        change;                                                              \
        REFUSED(checks_tally(search, &atoms, &near, &out), status, words);   \
    } while (0)
    REFUSED(checks_tally(NULL, &sound, &near, &outputs), CHECKS_BAD_ARGUMENT, "`search` is null");
    REFUSED(checks_tally(search, NULL, &near, &outputs), CHECKS_BAD_ARGUMENT, "`particles` is null");
    REFUSED(checks_tally(search, &sound, NULL, &outputs), CHECKS_BAD_ARGUMENT, "`parameters` is null");
    REFUSED(checks_tally(search, &sound, &near, NULL), CHECKS_BAD_ARGUMENT, "`outputs` is null");
    REFUSED_WITH(atoms.position[2].data = NULL, CHECKS_BAD_ARGUMENT, "`particles.position[2]` is null");
    REFUSED_WITH(atoms.weight.stride = 1, CHECKS_BAD_ARGUMENT, "strides count bytes");
    REFUSED_WITH(atoms.weight.stride = 0, CHECKS_BAD_ARGUMENT, "stride of 0");
    REFUSED_WITH(atoms.weight.stride = PTRDIFF_MAX - 7, CHECKS_BAD_ARGUMENT, "address space");
    REFUSED_WITH(atoms.count = (size_t)-1, CHECKS_BAD_ARGUMENT, "negative or too large");
    REFUSED_WITH(atoms.ghost_count = 4, CHECKS_BAD_ARGUMENT, "4 ghosts among 3");
    REFUSED_WITH(atoms.active_count = 1, CHECKS_BAD_ARGUMENT, "`active` is null");
    REFUSED_WITH((atoms.active_count = 1, atoms.active = &(int32_t){3}), CHECKS_BAD_ARGUMENT, "active index 3");
    REFUSED_WITH(out.nearest = (pvl_f64)PVL_ARRAY(sums + 2), CHECKS_BAD_ARGUMENT, "`outputs.weights` and `outputs.nearest` overlap");
    REFUSED_WITH(out.pairs = (uint64_t *)(sums + 1), CHECKS_BAD_ARGUMENT, "overlap");
    REFUSED_WITH((out.distances_count = 3, out.distances = (uint64_t *)(sums + 3)), CHECKS_BAD_ARGUMENT, "has 4 bins");
    REFUSED(checks_search_set_box(search, 4, BOX), CHECKS_BAD_ARGUMENT, "2 or 3");
    REFUSED(checks_search_set_box(search, 3, NULL), CHECKS_BAD_ARGUMENT, "`lengths` is null");
    REFUSED(checks_search_set_triclinic_box(search, 2, (double[]){1, 1, 2, 2}), CHECKS_BAD_INPUT, "singular");
    REFUSED(checks_search_set_threads(search, -1), CHECKS_BAD_ARGUMENT, "negative");
    REFUSED(checks_search_set_isa(search, 99), CHECKS_BAD_ARGUMENT, "none of its constants");
    REFUSED(checks_search_set_bonds(search, 1, (int64_t[]){1, 1}, 3), CHECKS_BAD_INPUT, "itself");
    CHECK(sums[0] == 0 && sums[1] == 0 && sums[2] == 0);

    /* Backwards, and onto an input. */
    outputs.weights = (pvl_f64){weight + 2, -8};
    OK(checks_search_set_isa(search, CHECKS_SCALAR));
    OK(checks_tally(search, &sound, &near, &outputs));
    CHECK(weight[2] == 6 && weight[1] == 5 && weight[0] == 3);
    OK(checks_tally(search, &(checks_atom){.count = 0}, &near, &outputs));
}

static void pairs_remember_and_restart(checks_search *search) {
    /* The other `checks_point` is that of the kernel in two dimensions. */
    const checks_point points = {.count = 3, .position = PVL_ROWS3(row)};
    checks_contact_outputs outputs = {.gap = true};
    for (int step = 0; step < 3; step++) OK(checks_contact(search, &points, &outputs));
    outputs.read_only_age = true;
    OK(checks_contact(search, &points, &outputs));

    size_t count = 0;
    int32_t j[3], shift[3];
    double gap[3];
    OK(checks_contact_count_gap(search, &count));
    checks_contact_gap_rows gaps = {.count = 2, .j = PVL_ARRAY(j), .shift = {PVL_ARRAY(shift)}, .value = PVL_ARRAY(gap)};
    REFUSED(checks_contact_get_gap(search, &gaps), CHECKS_BAD_ARGUMENT, "there are 3 rows");
    gaps.count = count;
    OK(checks_contact_get_gap(search, &gaps));
    CHECK(j[1] == 2 && shift[1] == -1 && gap[0] == -0.5 && gap[1] == 0.25);

    struct { int64_t i, j; uint32_t age; } saved[3];
    const checks_contact_age_rows out = {3, PVL_MEMBER(saved, i), PVL_MEMBER(saved, j), PVL_MEMBER(saved, age)};
    const checks_contact_age_const_rows in = {2, PVL_MEMBER(saved, i), PVL_MEMBER(saved, j), PVL_MEMBER(saved, age)};
    OK(checks_contact_get_age(search, &out));
    CHECK(saved[2].i == 1 && saved[2].j == 2 && saved[2].age == 3);
    checks_search *restarted = checks_search_new();
    OK(checks_search_set_box(restarted, 3, BOX));
    OK(checks_contact_set_age(restarted, &in));
    OK(checks_contact(restarted, &points, &(checks_contact_outputs){.gap = false}));
    OK(checks_contact_get_age(restarted, &out));
    CHECK(saved[0].age == 4 && saved[1].age == 4 && saved[2].age == 1);
    OK(checks_contact_count_gap(restarted, &count));
    CHECK(count == 0);
    checks_search_free(restarted);
}

static void parameters_of_every_kind_arrive(checks_search *search) {
    struct { float x[2], big; uint8_t kind; bool counts; int16_t entry; } bodies[2] = {{{0, 0}, 8, 0, true, 0}, {{2, 0}, 0, 1, false, 1}};
    double values[2] = {1, 2}, cutoffs[4] = {1, 3, 3, 1}, sums[2] = {0};
    const checks_awkward input = {
        .count = 2, .x = PVL_MEMBER(bodies, x[0]), .y = PVL_MEMBER(bodies, x[1]), .class_ = PVL_MEMBER(bodies, kind),
        .count_ = PVL_MEMBER(bodies, counts), .h = PVL_MEMBER(bodies, entry), .H_ = PVL_MEMBER(bodies, big),
    };
    const checks_tables_parameters parameters = {
        .flag = true, .line_slope = 100, .line_offsets = {0, 0.5}, .values_count = 2, .values = PVL_ARRAY(values),
        .cutoffs_types = 2, .cutoffs = PVL_ARRAY(cutoffs),
    };
    const checks_tables_outputs outputs = {.result = PVL_ARRAY(sums)};
    bodies[1].entry = 2;
    REFUSED(checks_tables(search, &input, &parameters, &outputs), CHECKS_PANIC, "index");
    CHECK(sums[0] == 0 && sums[1] == 0);
    bodies[1].entry = 1;
    OK(checks_tables(search, &input, &parameters, &outputs));
    CHECK(sums[0] == 208.5 && sums[1] == 100);
    cutoffs[2] = 2;
    REFUSED(checks_tables(search, &input, &parameters, &outputs), CHECKS_BAD_INPUT, "two values");

    float narrow[2];
    const checks_point_ flat = {.count = 2, .position = PVL_MEMBER2(bodies, x)};
    OK(checks_single(search, &flat, &(checks_single_parameters){3}, &(checks_single_outputs){.result = PVL_ARRAY(narrow)}));
    CHECK(narrow[0] == 4 && narrow[1] == 4);
    const checks_gas none = {.count = 0};
    OK(checks_density(search, &none, &(checks_density_parameters){3}, &(checks_density_outputs){.rho = PVL_ARRAY(narrow)}));
    REFUSED(checks_density(search, &none, &(checks_density_parameters){5}, &(checks_density_outputs){0}), CHECKS_BAD_INPUT, "the order is 5");
}

static void lists_come_back_as_columns(checks_search *search) {
    double radius[3] = {0.1, 0.45, 0.2}, distance[6], along[6];
    int32_t i[6], j[6];
    size_t count = 0;
    checks_points points = {.count = 3, .position = PVL_ROWS3(row)};
    checks_list_rows rows = {.count = 3, .i = PVL_ARRAY(i), .j = PVL_ARRAY(j), .distance = PVL_ARRAY(distance)};
    OK(checks_search_list(search, &points, &(checks_listing){.pairs = CHECKS_NEAREST, .nearest = 1, .with_distances = true}, &count));
    OK(checks_search_get_list(search, &rows));
    CHECK(count == 3 && j[0] == 2 && j[1] == 0 && j[2] == 0 && distance[1] == 0.5);
    rows.vector[0] = (pvl_f64)PVL_ARRAY(along);
    REFUSED(checks_search_get_list(search, &rows), CHECKS_BAD_ARGUMENT, "without vectors");

    const checks_listing touching = {.pairs = CHECKS_HALF, .rule = CHECKS_SUM_OF_RADII};
    REFUSED(checks_search_list(search, &points, &touching, &count), CHECKS_BAD_ARGUMENT, "needs `radius`");
    points.radius = (pvl_const_f64)PVL_ARRAY(radius);
    REFUSED(checks_search_list(search, &points, &touching, NULL), CHECKS_BAD_ARGUMENT, "`count` is null");
    OK(checks_search_list(search, &points, &touching, &count));
    CHECK(count == 2);

    float probe[1][3] = {{9.5f, 0, 0}};
    const checks_points probes = {.count = 1, .position_f32 = PVL_ROWS3(probe)};
    OK(checks_search_list_between(search, &probes, &points, &(checks_listing){.cutoff = 0.3, .with_distances = true, .with_vectors = true}, &count));
    rows.count = count;
    OK(checks_search_get_list(search, &rows));
    CHECK(count == 1 && i[0] == 0 && j[0] == 2 && along[0] == 0.25);
}

int main(void) {
    void (*const tests[])(checks_search *) = {
        bad_arguments_are_refused, pairs_remember_and_restart, parameters_of_every_kind_arrive, lists_come_back_as_columns,
    };
    for (size_t test = 0; test < sizeof tests / sizeof *tests; test++) {
        checks_search *search = checks_search_new();
        OK(checks_search_set_box(search, 3, BOX));
        tests[test](search);
        checks_search_free(search);
    }
    checks_search_free(NULL);
    return EXIT_SUCCESS;
}
