# Count, sum and maximum
#
# Reads ints until the input ends. The pattern to learn is read, test, use:
# beof must come straight after the read, before the value is trusted.
#
# r1 the number just read, r2 the count, r3 the sum, r4 the largest so far

STRING
count_is:       "count "
sum_is:         ", sum "
largest_is:     ", largest "
newline:        "\n"

CODE
        icopy   -2147483648, r4         # no int is smaller
next:   iread   r1
        beof    report
        iadd    1, r2                   # registers start at 0
        iadd    r1, r3
        icmp    r1, r4
        ble     next                    # jumps when r1 <= r4
        icopy   r1, r4
        bra     next

report: icopy   count_is, r0
        sprint  [r0]
        iprint  r2
        icmp    r2, 0
        beq     done                    # no numbers have no largest
        icopy   sum_is, r0
        sprint  [r0]
        iprint  r3
        icopy   largest_is, r0
        sprint  [r0]
        iprint  r4
done:   icopy   newline, r0
        sprint  [r0]
        halt
