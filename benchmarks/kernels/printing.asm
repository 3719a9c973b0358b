# Print the numbers below n, each with the remainder of its division by 7.
STRING
space:   " "
newline: "\n"
CODE
        iread   r1
        icopy   space, r2
        icopy   newline, r3
line:   iprint  r4
        sprint  [r2]
        imod    7, r4, r5
        iprint  r5
        sprint  [r3]
        iadd    1, r4
        icmp    r4, r1
        blt     line
