# Multiply two 100 by 100 matrices of doubles n times, and add up the products' diagonals.
DOUBLE
sum:     0
product: 0
total:   0
eighth:  0.125
CODE
        iread   r1
        icopy   100, r2
        imul    r2, r2, r3
        icopy   sp, r4                  # a
        iadd    r3, r4, r5              # b
        iadd    r3, r5, r6              # c
        iadd    r3, r6, sp
        icopy   sum, r20
        icopy   product, r21
        icopy   total, r22
        icopy   eighth, r23
fill:   iadd    r7, r4, r10
        imod    7, r7, r11
        itod    r11, [r10]
        dmul    [r23], [r10]
        iadd    r7, r5, r10
        imod    5, r7, r11
        itod    r11, [r10]
        iadd    1, r7
        icmp    r7, r3
        blt     fill
round:  inew    r7                      # i
row:    inew    r8                      # j
column: dnew    [r20]
        inew    r9                      # k
term:   imul    r2, r7, r10
        iadd    r9, r10
        iadd    r4, r10
        imul    r2, r9, r11
        iadd    r8, r11
        iadd    r5, r11
        dmul    [r10], [r11], [r21]
        dadd    [r21], [r20]
        iadd    1, r9
        icmp    r9, r2
        blt     term
        imul    r2, r7, r10
        iadd    r8, r10
        iadd    r6, r10
        dcopy   [r20], [r10]
        iadd    1, r8
        icmp    r8, r2
        blt     column
        imul    r2, r7, r10
        iadd    r7, r10
        iadd    r6, r10
        dadd    [r10], [r22]
        iadd    1, r7
        icmp    r7, r2
        blt     row
        isub    1, r1
        icmp    r1, 0
        bgt     round
        dprint  [r22]
