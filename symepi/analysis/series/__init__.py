"""Series solutions in time: the differential transform and homotopy perturbation."""
