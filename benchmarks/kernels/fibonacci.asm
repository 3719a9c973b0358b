# The nth Fibonacci number, by plain recursion.
CODE
        iread   r0
        call    fib
        iprint  r0
        halt
fib:    icmp    r0, 2
        blt     small
        ipush   r0
        isub    1, r0
        call    fib
        ipop    r1
        ipush   r0
        isub    2, r1, r0
        call    fib
        ipop    r1
        iadd    r1, r0
small:  ret
