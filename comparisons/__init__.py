"""One method against another, and results against the reports."""
