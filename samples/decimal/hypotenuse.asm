# The long side of a right triangle
# It reads the two short sides from standard input.
DEF  a 0000
DEF  b 0000
DEF  c 0000
READ a 0000
READ b 0000
SQR  a a
SQR  b b
MOV  a 0000             # the accumulator is a squared
ADD  b c
SQRT c c
PRNT c 0000
HALT 0000 0000
