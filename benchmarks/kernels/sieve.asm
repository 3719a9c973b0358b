# Count the primes below 100,000, n times over.
CODE
        iread   r1
        icopy   100000, r2
        icopy   sp, r3                  # the flags
        iadd    r2, sp
round:  inew    r4
fill:   iadd    r4, r3, r5
        icopy   1, [r5]
        iadd    1, r4
        icmp    r4, r2
        blt     fill
        icopy   2, r4
test:   iadd    r4, r3, r5
        icmp    [r5], 0
        beq     onward
        iadd    1, r6
        iadd    r4, r4, r7
strike: icmp    r7, r2
        bge     onward
        iadd    r7, r3, r5
        inew    [r5]
        iadd    r4, r7
        bra     strike
onward: iadd    1, r4
        icmp    r4, r2
        blt     test
        isub    1, r1
        icmp    r1, 0
        bgt     round
        iprint  r6
