# Endless: it divides by subtracting, which never ends when the count is 0.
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
divide: icmp    r4, r5
        blt     show
        isub    r5, r4
        iadd    1, r6
        bra     divide
show:   iprint  r6
        halt
