"""The flow diagram: one layout, drawn as TikZ and as SVG."""
