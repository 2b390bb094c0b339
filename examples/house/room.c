/* A heated room, for FMI 2 co-simulation: capacity * dT/dt = power - loss * (T - outside).
   A step is solved by Runge and Kutta's classical method, a minute at a time. */
#include <math.h>
#include <stdlib.h>

#include "fmi2Functions.h"

enum { TEMPERATURE, POWER, OUTSIDE, CAPACITY, LOSS, INITIAL, VARIABLES };

typedef struct {
    double value[VARIABLES];
    const fmi2CallbackFunctions *host;
} Room;

static double slope(const double *v, double temperature) {
    return (v[POWER] - v[LOSS] * (temperature - v[OUTSIDE])) / v[CAPACITY];
}

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *host, fmi2Boolean visible, fmi2Boolean logging) {
    Room *room = malloc(sizeof *room);
    if (room) *room = (Room){{[CAPACITY] = 1e6, [LOSS] = 50, [INITIAL] = 15}, host};
    return room;
}

void fmi2FreeInstance(fmi2Component room) { free(room); }

fmi2Status fmi2SetupExperiment(fmi2Component room, fmi2Boolean hasTolerance, fmi2Real tolerance,
                               fmi2Real start, fmi2Boolean hasStop, fmi2Real stop) { return fmi2OK; }

fmi2Status fmi2EnterInitializationMode(fmi2Component room) { return fmi2OK; }

fmi2Status fmi2ExitInitializationMode(fmi2Component component) {
    Room *room = component;
    room->value[TEMPERATURE] = room->value[INITIAL];
    if (room->value[CAPACITY] > 0) return fmi2OK;
    room->host->logger(room->host->componentEnvironment, "room", fmi2Error, "logStatusError",
                       "the capacity must be positive, not %g", room->value[CAPACITY]);
    return fmi2Error;
}

fmi2Status fmi2Terminate(fmi2Component room) { return fmi2OK; }

fmi2Status fmi2GetReal(fmi2Component room, const fmi2ValueReference which[], size_t count, fmi2Real values[]) {
    for (size_t i = 0; i < count; i++) {
        if (which[i] >= VARIABLES) return fmi2Error;
        values[i] = ((Room *)room)->value[which[i]];
    }
    return fmi2OK;
}

fmi2Status fmi2SetReal(fmi2Component room, const fmi2ValueReference which[], size_t count, const fmi2Real values[]) {
    for (size_t i = 0; i < count; i++) {
        if (which[i] >= VARIABLES) return fmi2Error;
        ((Room *)room)->value[which[i]] = values[i];
    }
    return fmi2OK;
}

fmi2Status fmi2DoStep(fmi2Component room, fmi2Real time, fmi2Real size, fmi2Boolean isFinal) {
    double *v = ((Room *)room)->value, parts = ceil(size / 60), h = size / parts;
    for (double part = 0; part < parts; part++) {
        double t = v[TEMPERATURE];
        double a = slope(v, t), b = slope(v, t + h / 2 * a), c = slope(v, t + h / 2 * b), d = slope(v, t + h * c);
        v[TEMPERATURE] += h / 6 * (a + 2 * b + 2 * c + d);
    }
    return fmi2OK;
}
