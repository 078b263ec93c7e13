"""Pictures of a gridded sea."""
