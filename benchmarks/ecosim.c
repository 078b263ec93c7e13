/* Ecosim's Runge-Kutta year in plain C: the yardstick for its generated kernels.
 *
 * It has the foraging arena with handling time, fishing and detritus, and no forcing, switching,
 * pooling, foraging time or ages. Only annual mean biomass is kept. GROUPS, POOLS and SUBSTEPS are
 * given to the compiler. The pools are the last groups, and row GROUPS is Outside.
 */
#include <math.h>

enum { MONTHS = 12, N = GROUPS, FIRST_POOL = GROUPS - POOLS };

typedef struct {
    double greatest_flow, leisure, refuge;
} Link;

typedef struct {
    double balanced[N], efficiency[N], losses[N];
    /* What reaches each pool, for each unit of a group's biomass and of its food. */
    double from_biomass[POOLS][N], from_food[POOLS][N];
} Groups;

static void rates(const Groups *restrict g, const int *restrict first_link, const int *restrict prey,
                  const Link *restrict link, const double *restrict scale,
                  const double *restrict biomass, double *restrict change)
{
    double relative[N + 1], predation[N + 1] = {0}, food[N];
    for (int i = 0; i < N; i++)
        relative[i] = biomass[i] * scale[i];
    relative[N] = 1;
    for (int i = 0; i < N; i++) {
        double y = relative[i], total = 0;
        for (int l = first_link[i]; l < first_link[i + 1]; l++) {
            double x = relative[prey[l]];
            double flow = link[l].greatest_flow * x * y / ((link[l].leisure + x) * (link[l].refuge + y));
            total += flow;
            predation[prey[l]] += flow;
        }
        food[i] = total;
    }
    for (int i = 0; i < N; i++)
        change[i] = g->efficiency[i] * food[i] - predation[i] - g->losses[i] * biomass[i];
    for (int p = 0; p < POOLS; p++) {
        double supply = 0;
        for (int i = 0; i < N; i++)
            supply += g->from_biomass[p][i] * biomass[i] + g->from_food[p][i] * food[i];
        change[FIRST_POOL + p] += supply;
    }
}

void simulate(const Groups *restrict g, const int *restrict first_link, const int *restrict prey,
              const Link *restrict link, int years, double *restrict annual_mean)
{
    static const double weight[] = {1. / 6, 1. / 3, 1. / 3, 1. / 6}, reach[] = {0.5, 0.5, 1, 0};
    const double step = 1. / (MONTHS * SUBSTEPS);
    double biomass[N], scale[N], trial[N], change[N], mean_change[N];

    for (int i = 0; i < N; i++) {
        biomass[i] = g->balanced[i];
        scale[i] = 1 / g->balanced[i];
    }
    for (int year = 0; year < years; year++, annual_mean += N) {
        for (int i = 0; i < N; i++)
            annual_mean[i] = 0;
        for (int k = 0; k < MONTHS; k++) {
            for (int s = 0; s < SUBSTEPS; s++) {
                for (int i = 0; i < N; i++) {
                    trial[i] = biomass[i];
                    mean_change[i] = 0;
                }
                for (int stage = 0; stage < 4; stage++) {
                    rates(g, first_link, prey, link, scale, trial, change);
                    for (int i = 0; i < N; i++) {
                        mean_change[i] += weight[stage] * change[i];
                        trial[i] = biomass[i] + step * reach[stage] * change[i];
                    }
                }
                for (int i = 0; i < N; i++) {
                    double next = biomass[i] + step * mean_change[i], least = 1e-15 * g->balanced[i];
                    biomass[i] = next > least ? next : least;
                }
            }
            for (int i = 0; i < N; i++)
                annual_mean[i] += biomass[i] / MONTHS;
        }
    }
}
