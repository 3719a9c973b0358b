# Right, and in another way than the model: the sum stays in a register.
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
        icmp    r5, 0
        beq     show
        idiv    r5, r4
show:   iprint  r4
        halt
