# Sort 50,000 pseudo-random numbers n times, and add up the medians.
CODE
        iread   r10
        icopy   50000, r11
        icopy   sp, r12                 # the numbers
        iadd    r11, sp
        icopy   1, r13                  # the generator's state
        icopy   65537, r14
round:  icopy   r12, r1
fill:   imul    75, r13
        iadd    74, r13
        imod    r14, r13
        icopy   r13, [r1]
        iadd    1, r1
        icmp    r1, sp
        blt     fill
        icopy   r12, r1
        isub    1, sp, r2
        call    sort
        icopy   25000, r1
        iadd    r12, r1
        iadd    [r1], r15
        isub    1, r10
        icmp    r10, 0
        bgt     round
        iprint  r15
        halt

sort:   icmp    r1, r2                  # the cells from r1 to r2
        bge     done
        iadd    r1, r2, r3
        irshift 1, r3
        icopy   [r3], r3                # the pivot
        icopy   r1, r4
        icopy   r2, r5
up:     icmp    [r4], r3
        bge     down
        iadd    1, r4
        bra     up
down:   icmp    [r5], r3
        ble     swap
        isub    1, r5
        bra     down
swap:   icmp    r4, r5
        bgt     halves
        icopy   [r4], r6
        icopy   [r5], [r4]
        icopy   r6, [r5]
        iadd    1, r4
        isub    1, r5
        icmp    r4, r5
        ble     up
halves: ipush   r2
        ipush   r4
        icopy   r5, r2
        call    sort
        ipop    r1
        ipop    r2
        call    sort
done:   ret
