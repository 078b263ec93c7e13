"""Maps of depth and temperature, as other tools write them, made into one grid."""
