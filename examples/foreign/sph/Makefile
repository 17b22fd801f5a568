CFLAGS ?= -O2 -std=c99 -Wall -Wextra -Wpedantic -Werror

density: density.c dist/lib/libsph.a
	$(CC) $(CFLAGS) -Idist/include $^ -lm -lpthread -ldl -o $@

# Cargo knows what has changed, and leaves the files in dist alone if nothing has.
dist/lib/libsph.a: always
	cargo run --release --quiet

.PHONY: always
