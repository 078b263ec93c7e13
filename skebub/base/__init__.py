"""What every layer needs: errors, limits, names and arrays. It imports nothing else of ours."""
