# The mean of some numbers
#
# The model solution. It reads ints until the input ends, and prints their
# mean, rounded toward zero. No numbers have the mean 0. Their sum is left in
# the cell `total`.

INT
total:          0

STRING
newline:        "\n"

CODE
        icopy   total, r0
next:   iread   r1
        beof    report
        iadd    r1, [r0]
        iadd    1, r2                   # r2 counts the numbers
        bra     next

report: icmp    r2, 0
        beq     print                   # r3 starts at 0
        idiv    r2, [r0], r3
print:  iprint  r3
        icopy   newline, r0
        sprint  [r0]
        halt
