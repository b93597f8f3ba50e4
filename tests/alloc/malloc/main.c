/* Usage: scenarios [NAME]. Runs that scenario, or lists the names. */
#include "scenario.h"

#include <stdio.h>

int main(int argc, char **argv)
{
    const struct scenario *tables[] = {
        function_scenarios,      life_scenarios,  misuse_scenarios, memory_scenarios,
        memory_system_scenarios, sized_scenarios, stress_scenarios, NULL};
    for (size_t i = 0; tables[i]; i++) {
        for (const struct scenario *scenario = tables[i]; scenario->name; scenario++) {
            if (argc == 1) {
                puts(scenario->name);
            } else if (strcmp(scenario->name, argv[1]) == 0) {
                scenario->run();
                return 0;
            }
        }
    }
    if (argc > 1)
        FAIL("no scenario is named %s", argv[1]);
    return 0;
}
