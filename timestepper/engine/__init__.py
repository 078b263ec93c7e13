"""The annual map, and the memory that its kernels work on. It knows no model."""
