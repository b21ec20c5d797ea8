"""One document structure, rendered to the terminal, LaTeX, HTML, Markdown and JSON."""
