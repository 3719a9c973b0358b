# Write the numbers below 100 into one string, n times over, and add up the lengths.
STRING
line:   ""
number: ""
comma:  ","
CODE
        iread   r1
        icopy   line, r2
        icopy   number, r3
        icopy   comma, r4
round:  snew    [r2]
        inew    r5
append: itos    r5, [r3]
        sadd    [r3], [r2]
        sadd    [r4], [r2]
        iadd    1, r5
        icmp    r5, 100
        blt     append
        slen    [r2], r6
        iadd    r6, r7
        isub    1, r1
        icmp    r1, 0
        bgt     round
        iprint  r7
