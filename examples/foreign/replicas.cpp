// Independent systems on OpenMP's threads, each with a search of its own, from two libraries at once.
//
// c++ -fopenmp replicas.cpp -Isph/dist/include -Imelt/dist/include sph/dist/lib/libsph.a melt/dist/lib/libmelt.a -ldl
#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <random>
#include <vector>

#include "melt.h"
#include "sph.h"

namespace {

constexpr int REPLICAS = 16;
constexpr int PER_SIDE = 14;
constexpr std::size_t COUNT = PER_SIDE * PER_SIDE * PER_SIDE;
constexpr double SPACING = 1.1;
constexpr double SIDE = PER_SIDE * SPACING;
constexpr double CUTOFF = 2.5;

// One array for each axis.
using Positions = std::array<std::vector<double>, 3>;

void require(bool holds, const char *why) {
    if (holds) return;
    std::fprintf(stderr, "error: %s\n", why);
    std::exit(EXIT_FAILURE);
}

Positions shaken_lattice(unsigned seed) {
    std::mt19937 random(seed);
    std::uniform_real_distribution<double> shake(-0.1, 0.1);
    Positions x;
    for (int k = 0; k < int(COUNT); k++) {
        const int site[3] = {k / PER_SIDE / PER_SIDE, k / PER_SIDE % PER_SIDE, k % PER_SIDE};
        for (int axis = 0; axis < 3; axis++) x[axis].push_back(SPACING * site[axis] + shake(random));
    }
    return x;
}

double brute_force_energy(const Positions &x) {
    double energy = 0;
    for (std::size_t i = 0; i < COUNT; i++) {
        for (std::size_t j = 0; j < i; j++) {
            double r2 = 0;
            for (const auto &axis : x) {
                const double gap = std::abs(axis[i] - axis[j]);
                r2 += std::pow(std::fmin(gap, SIDE - gap), 2);
            }
            if (r2 < CUTOFF * CUTOFF) energy += 4 * (std::pow(r2, -6) - std::pow(r2, -3));
        }
    }
    return energy;
}

double energy_of(melt_search *search, const Positions &x) {
    melt_point atoms{};
    atoms.count = COUNT;
    for (int axis = 0; axis < 3; axis++) atoms.position[axis] = PVL_ARRAY(x[axis].data());
    const melt_lennard_jones_parameters well{1, 1, CUTOFF};
    double energy = 0;
    melt_lennard_jones_outputs outputs{};
    outputs.energy = &energy;
    const int status = melt_lennard_jones(search, &atoms, &well, &outputs);
    require(status == MELT_OK, melt_error_message());
    return energy;
}

// The number density that a support radius for 48 neighbours implies, on average.
double mean_density(sph_search *search, const Positions &x) {
    sph_points points{};
    points.count = COUNT;
    for (int axis = 0; axis < 3; axis++) points.position[axis] = PVL_ARRAY(x[axis].data());
    std::vector<double> radii(COUNT);
    const sph_supports supports{SPH_CUBIC_SPLINE, 48, PVL_ARRAY(radii.data())};
    const int status = sph_search_solve_supports(search, &points, &supports);
    require(status == SPH_OK, sph_error_message());
    double sum = 0;
    for (double radius : radii) sum += 48 / (4.18879 * std::pow(radius, 3));
    return sum / COUNT;
}

}  // namespace

int main() {
    int agreeing = 0;
#pragma omp parallel num_threads(4) reduction(+ : agreeing)
    {
        const std::unique_ptr<melt_search, void (*)(melt_search *)> forces(melt_search_new(), melt_search_free);
        const std::unique_ptr<sph_search, void (*)(sph_search *)> gas(sph_search_new(), sph_search_free);
        const double box[3] = {SIDE, SIDE, SIDE};
        require(melt_search_set_box(forces.get(), 3, box) == MELT_OK && sph_search_set_box(gas.get(), 3, box) == SPH_OK,
                "the box was refused");
#pragma omp for
        for (int replica = 0; replica < REPLICAS; replica++) {
            const Positions x = shaken_lattice(unsigned(replica));
            const bool has_energy = std::abs(energy_of(forces.get(), x) / brute_force_energy(x) - 1) < 1e-11;
            const bool has_density = std::abs(mean_density(gas.get(), x) * std::pow(SPACING, 3) - 1) < 0.05;
            agreeing += has_energy && has_density;
        }
    }
    std::printf("%d of %d replicas have the right energy and density\n", agreeing, REPLICAS);
    return agreeing == REPLICAS ? EXIT_SUCCESS : EXIT_FAILURE;
}
