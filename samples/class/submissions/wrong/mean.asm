# Wrong: it prints the sum, not the mean.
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
        iprint  r4
        halt
