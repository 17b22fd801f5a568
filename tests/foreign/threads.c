/* A search starts no thread unless it is told to, and refuses a second caller. */
#define _POSIX_C_SOURCE 200809L
#include <dirent.h>
#include <pthread.h>

#include "check.h"

enum { COUNT = 100000 };
static double x[COUNT][3];
static checks_search *search;

static int thread_count(void) {
    DIR *threads = opendir("/proc/self/task");
    int count = 0;
    for (struct dirent *entry; threads && (entry = readdir(threads));) count += entry->d_name[0] != '.';
    CHECK(threads && closedir(threads) == 0);
    return count;
}

static int run(void) {
    static double sums[COUNT];
    const checks_point points = {.count = COUNT, .position = PVL_ROWS3(x)};
    return checks_double(search, &points, &(checks_double_parameters){1.5}, &(checks_double_outputs){.result = PVL_ARRAY(sums)});
}

/* It ends only once the two threads have met. */
static void *run_until_refused(void *has_met) {
    while (!__atomic_load_n((bool *)has_met, __ATOMIC_SEQ_CST)) {
        int status = run();
        CHECK(status == CHECKS_OK || status == CHECKS_IN_USE);
        if (status == CHECKS_IN_USE) __atomic_store_n((bool *)has_met, true, __ATOMIC_SEQ_CST);
    }
    return NULL;
}

int main(void) {
    for (int k = 0; k < COUNT; k++) x[k][0] = k;
    search = checks_search_new();
    OK(run());
    CHECK(thread_count() == 1);
    OK(checks_search_set_threads(search, 3));
    OK(run());
    CHECK(thread_count() == 4);

    bool has_met = false;
    pthread_t other;
    CHECK(pthread_create(&other, NULL, run_until_refused, &has_met) == 0);
    run_until_refused(&has_met);
    CHECK(pthread_join(other, NULL) == 0);
    OK(run());
    checks_search_free(search);
    return EXIT_SUCCESS;
}
