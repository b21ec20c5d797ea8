"""Limits on input, far above what real models need, so that what is past them fails quickly."""

FILE_BYTES = 20_000_000
TEXT_CHARACTERS = 2_000_000
# Brackets within brackets, or powers of powers, in one formula.
NESTING = 40
EXPONENT = 1000
# Of a number as it is typed, and of the power of ten after its `e`.
DIGITS = 400
# Of a number that arithmetic on the input produces: about 3000 digits.
NUMBER_BITS = 10_000
# Of one formula with all its definitions written out.
EXPANDED_SIZE = 200_000
EXPANDED_DEPTH = 120
