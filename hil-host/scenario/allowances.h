/* The values under `allowances:` in a scenario: how far the rules let a firmware stray. */
#ifndef HIL_HOST_SCENARIO_ALLOWANCES_H
#define HIL_HOST_SCENARIO_ALLOWANCES_H

struct allowances {
    double regulation;
    double transient;
    double overshoot;
    double bump;
    double response; /* NaN: auto */
    double settling;
    double start_lead;
    double standby;
    double oscillation;
    double current;
    double current_peak;
    double current_rise;
    double headroom;
    double trip_level;
    int current_samples;
    int voltage_samples;
    double give_up;
    double ride_through;
    double link_loss;
    double sensor_gain;
    double sensor_offset;
};

#endif
