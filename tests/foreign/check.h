/* What the C tests share. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "checks.h"

#define CHECK(holds) check(holds, #holds, __FILE__, __LINE__)
#define OK(call) CHECK((call) == CHECKS_OK)
#define REFUSED(call, status, words) CHECK((call) == (status) && strstr(checks_error_message(), words))

static inline void check(bool holds, const char *what, const char *file, int line) {
    if (holds) return;
    fprintf(stderr, "%s:%d: %s\nthe last message: %s\n", file, line, what, checks_error_message());
    exit(EXIT_FAILURE);
}
