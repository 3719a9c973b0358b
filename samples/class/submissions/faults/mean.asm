# Faults: with no numbers, it divides by zero.
INT
total:          0

CODE
more:   iread   r1
        beof    ended
        iadd    r1, r4
        iadd    1, r5
        bra     more
ended:  icopy   total, r0
        icopy   r4, [r0]
        idiv    r5, r4
        iprint  r4
        halt
