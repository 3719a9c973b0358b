# Factorials by recursion
#
# Prints 0! to 12!, the last that fits 32 bits. There is only one set of
# registers, so a routine pushes what it still needs after a call.

STRING
equals:         "! = "
newline:        "\n"

CODE
        icopy   equals, r11
        icopy   newline, r12
        inew    r10                     # n = 0
row:    iprint  r10
        sprint  [r11]
        icopy   r10, r0
        call    factorial
        iprint  r0
        sprint  [r12]
        iadd    1, r10
        icmp    r10, 12
        ble     row
        halt

# Takes n in r0, and gives n! in r0. Changes r1.
factorial:
        icmp    r0, 1
        bgt     deeper
        icopy   1, r0                   # 0! and 1! are 1
        ret
deeper: ipush   r0                      # keep n
        isub    1, r0
        call    factorial               # r0 = (n - 1)!
        ipop    r1                      # n again
        imul    r1, r0
        ret
