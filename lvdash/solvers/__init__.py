"""From a scenario to a trajectory, under a work budget."""
