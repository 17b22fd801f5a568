/* cc main.c -Idist/include dist/lib/libsprings.a -lm -lpthread -ldl */
#include <stdio.h>

#include "springs.h"

struct ball {
    double x[3], force[3], radius;
};

int main(void) {
    struct ball balls[2] = {{.x = {0.5, 0, 0}, .radius = 1}, {.x = {9, 0, 0}, .radius = 1}};
    double energy = 0;

    springs_ball input = {.count = 2, .position = PVL_MEMBER3(balls, x), .radius = PVL_MEMBER(balls, radius)};
    springs_repulsion_parameters parameters = {.stiffness = 8};
    springs_repulsion_outputs outputs = {.force = PVL_MEMBER3(balls, force), .energy = &energy};

    springs_search *search = springs_search_new();
    int status = springs_search_set_box(search, 3, (double[]){10, 10, 10});
    if (status == SPRINGS_OK) status = springs_repulsion(search, &input, &parameters, &outputs);
    if (status == SPRINGS_OK) printf("force %g, energy %g\n", balls[0].force[0], energy);
    else fprintf(stderr, "error: %s\n", springs_error_message());
    springs_search_free(search);
    return status;
}
