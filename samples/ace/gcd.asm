# Euclid's greatest common divisor
#
# A first loop. Arithmetic reads from right to left: imod a, b, c sets
# c to the remainder of b / a.

INT
first:          1071
second:         462

STRING
newline:        "\n"

CODE
        icopy   first, r0               # the address of the cell
        icopy   [r0], r1                # the value in it
        icopy   second, r0
        icopy   [r0], r2

loop:   icmp    r2, 0
        beq     done
        imod    r2, r1, r3              # r3 = the remainder of r1 / r2
        icopy   r2, r1
        icopy   r3, r2
        bra     loop

done:   iprint  r1
        icopy   newline, r0
        sprint  [r0]
        halt
