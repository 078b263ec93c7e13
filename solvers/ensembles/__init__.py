"""Many members of one map, on threads or on a cluster."""
