# A square root by Newton's method
#
# The mean of guess and x / guess is a better guess at the root of x.
# Registers hold only ints, so every double stays in its cell.

DOUBLE
x:              2.0
guess:          1.0
better:         0.0
change:         0.0
half:           0.5
close_enough:   1e-9

STRING
newline:        "\n"

CODE
        icopy   x, r1
        icopy   guess, r2
        icopy   better, r3
        icopy   change, r4
        icopy   half, r5
        icopy   close_enough, r6
        icopy   newline, r7

again:  ddiv    [r2], [r1], [r3]        # better = x / guess: the divisor comes first
        dadd    [r2], [r3]
        dmul    [r5], [r3]
        dprint  [r3]
        sprint  [r7]
        dsub    [r2], [r3], [r4]        # change = better - guess
        dabs    [r4], [r4]
        dcopy   [r3], [r2]
        dcmp    [r4], [r6]              # doubles are rounded: ask for near, not equal
        bgt     again
        halt
