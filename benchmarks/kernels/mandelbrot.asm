# Count the iterations over a 200 by 200 grid on the Mandelbrot set, n times over. Every double is a cell.
DOUBLE
x: 0  y: 0  xx: 0  yy: 0  real: 0  imaginary: 0  scratch: 0
four: 4  step: 0.01  left: -1.5  top: -1
CODE
        iread   r1
        icopy   x, r10
        icopy   y, r11
        icopy   xx, r12
        icopy   yy, r13
        icopy   real, r14
        icopy   imaginary, r15
        icopy   scratch, r16
        icopy   four, r17
        icopy   step, r18
        icopy   left, r19
        icopy   top, r20
round:  inew    r2
row:    itod    r2, [r15]
        dmul    [r18], [r15]
        dadd    [r20], [r15]
        inew    r3
point:  itod    r3, [r14]
        dmul    [r18], [r14]
        dadd    [r19], [r14]
        dnew    [r10]
        dnew    [r11]
        inew    r4
orbit:  dmul    [r10], [r10], [r12]
        dmul    [r11], [r11], [r13]
        dadd    [r12], [r13], [r16]
        dcmp    [r16], [r17]
        bgt     gone
        dmul    [r10], [r11]
        dadd    [r11], [r11]
        dadd    [r15], [r11]
        dsub    [r13], [r12], [r10]
        dadd    [r14], [r10]
        iadd    1, r4
        icmp    r4, 100
        blt     orbit
gone:   iadd    r4, r5
        iadd    1, r3
        icmp    r3, 200
        blt     point
        iadd    1, r2
        icmp    r2, 200
        blt     row
        isub    1, r1
        icmp    r1, 0
        bgt     round
        iprint  r5
