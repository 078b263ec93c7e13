/* SKEBUB's regulated month in plain C: the yardstick for the generated kernels.
 *
 * It is what a careful programmer would write by hand. Links are stored by predator, what is the
 * same every year is worked out once, and only annual mean biomass is kept. The compiler may be
 * given the web's sizes, as GROUPS and LINKS.
 */
#include <math.h>
#include <string.h>

enum { MONTHS = 12, DAYS = 30 };
enum { DYNAMIC, FORCED, APEX };

typedef struct {
    double kind, biomass, amplitude, phase, growth, acclimation, compensation, mortality, fishing,
        maintenance, growth_cost, ration, availability, edible;
} Group;

void simulate(int n, int links, const Group *restrict group, const int *restrict first_link,
              const int *restrict prey, const double *restrict diet,
              const double *restrict temperature, int years, double *restrict annual_mean)
{
#ifdef GROUPS
#define n GROUPS
#define links LINKS
#endif
    const double a = 1.5, b = 1.5, top = 1 + a * exp(-b);
    double potential[MONTHS][n], forced[MONTHS][n], apex_demand[MONTHS][n], share[links];
    double biomass[n], rate[n], starved[n], mean[n], lagged[n], regulation[n], stock[n], need[n],
        take[n], allowance[n], demand[n], preference[n], served[n];
    int feeds[n];

    memset(apex_demand, 0, sizeof apex_demand);
    for (int k = 0; k < MONTHS; k++)
        for (int i = 0; i < n; i++) {
            const Group *g = &group[i];
            potential[k][i] = g->growth;
            if (temperature && g->acclimation > 0)
                potential[k][i] *= exp(1 / g->acclimation - 1 / temperature[k]);
            forced[k][i] = g->biomass + g->amplitude * cos((30 * (k + 1) - g->phase) * M_PI / 180);
            if (g->kind == APEX)
                for (int l = first_link[i]; l < first_link[i + 1]; l++)
                    apex_demand[k][prey[l]] += forced[k][i] * g->ration * DAYS * diet[l];
        }
    for (int i = 0; i < n; i++) {
        biomass[i] = mean[i] = group[i].biomass;
        rate[i] = starved[i] = 0;
        feeds[i] = group[i].kind != APEX && first_link[i] < first_link[i + 1];
    }

    for (int year = 0; year < years; year++, annual_mean += n) {
        for (int i = 0; i < n; i++) {
            lagged[i] = group[i].kind == DYNAMIC ? log(group[i].biomass / mean[i]) / MONTHS : 0;
            mean[i] = 0;
        }
        for (int k = 0; k < MONTHS; k++) {
            for (int i = 0; i < n; i++) {
                const Group *g = &group[i];
                regulation[i] = lagged[i];
                if (g->kind == DYNAMIC) {
                    if (g->compensation > 0)
                        regulation[i] += g->compensation * g->growth * log(g->biomass / biomass[i]);
                    stock[i] = biomass[i] * (1 + exp(rate[i])) / 2;
                } else
                    stock[i] = biomass[i] = forced[k][i];
                need[i] = 0;
                if (feeds[i]) {
                    double gain = exp(potential[k][i] * (1 - starved[i]) + regulation[i]) - 1;
                    need[i] = stock[i] * (DAYS * g->maintenance + (gain > 0 ? g->growth_cost * gain : 0));
                }
                take[i] = apex_demand[k][i] < stock[i] ? apex_demand[k][i] : stock[i];
                double allowed = g->growth > 0 ? g->availability * potential[k][i] : g->edible;
                double left = allowed * stock[i] - take[i];
                allowance[i] = left > 0 ? left : 0;
                demand[i] = 0;
            }
            for (int i = 0; i < n; i++)
                if (feeds[i])
                    for (int l = first_link[i]; l < first_link[i + 1]; l++)
                        demand[prey[l]] += need[i] * diet[l];
            for (int i = 0; i < n; i++) {
                preference[i] = demand[i] > 0 ? top / (1 + a * exp(-b * allowance[i] / demand[i])) : 1;
                demand[i] = 0;
            }
            for (int i = 0; i < n; i++)
                if (feeds[i]) {
                    double total = 0;
                    for (int l = first_link[i]; l < first_link[i + 1]; l++)
                        total += share[l] = diet[l] * preference[prey[l]];
                    double rescaling = 1 / total;
                    for (int l = first_link[i]; l < first_link[i + 1]; l++)
                        demand[prey[l]] += need[i] * (share[l] *= rescaling);
                }
            for (int i = 0; i < n; i++)
                served[i] = demand[i] > allowance[i] ? allowance[i] / demand[i] : 1;
            for (int i = 0; i < n; i++) {
                const Group *g = &group[i];
                if (feeds[i]) {
                    double fed = 0;
                    for (int l = first_link[i]; l < first_link[i + 1]; l++)
                        fed += share[l] * served[prey[l]];
                    starved[i] = 1 - fed;
                }
                if (g->kind == DYNAMIC) {
                    rate[i] = potential[k][i] * (1 - starved[i]) + regulation[i]
                              - g->mortality * (1 + starved[i])
                              - g->fishing * (1 + sqrt(biomass[i] / g->biomass)) / 2
                              - (demand[i] * served[i] + take[i]) / stock[i];
                    biomass[i] *= exp(rate[i]);
                }
                mean[i] += biomass[i] / MONTHS;
            }
        }
        for (int i = 0; i < n; i++)
            annual_mean[i] = mean[i];
    }
}
