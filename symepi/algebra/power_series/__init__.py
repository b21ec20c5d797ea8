"""Taylor arithmetic on expressions, over exact, symbolic, floating and ball coefficients."""
