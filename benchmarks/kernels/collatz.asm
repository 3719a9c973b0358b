# Add up the lengths of the Collatz sequences that start below 100,000, n times over.
CODE
        iread   r1
        icopy   100000, r2
round:  icopy   1, r3
start:  icopy   r3, r4
next:   icmp    r4, 1
        beq     ended
        iadd    1, r6
        imod    2, r4, r5
        icmp    r5, 0
        bne     odd
        idiv    2, r4
        bra     next
odd:    imul    3, r4
        iadd    1, r4
        bra     next
ended:  iadd    1, r3
        icmp    r3, r2
        blt     start
        isub    1, r1
        icmp    r1, 0
        bgt     round
        iprint  r6
