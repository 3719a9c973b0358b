# Ackermann's A(3, 8), n times over: recursion 2,000 deep, with the arguments on the stack as a compiler puts them.
CODE
        iread   r10
again:  ipush   3
        ipush   8
        call    ack
        isub    2, sp
        iadd    r0, r11
        isub    1, r10
        icmp    r10, 0
        bgt     again
        iprint  r11
        halt
ack:    isub    4, fp, r1               # the address of m
        isub    3, fp, r2               # the address of n
        icmp    [r1], 0
        bne     deeper
        iadd    1, [r2], r0
        ret
deeper: icopy   1, r0
        icmp    [r2], 0
        beq     outer
        ipush   [r1]
        isub    1, [r2], r3
        ipush   r3
        call    ack
        isub    2, sp
outer:  isub    4, fp, r1
        isub    1, [r1], r3
        ipush   r3
        ipush   r0
        call    ack
        ret
