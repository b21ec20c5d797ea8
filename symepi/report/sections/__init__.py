"""The prose and the JSON for each part of the analysis."""
