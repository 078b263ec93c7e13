"""Pictures of a food web: its links, its balance and its diets."""
