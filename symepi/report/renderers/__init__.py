"""One module for each format. None of them knows any epidemiology."""
