"""Pictures of ensembles and of global sensitivity."""
