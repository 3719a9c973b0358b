# Towers of Hanoi
#
# Passes arguments on the stack, as a compiler would. The caller pushes them,
# and call pushes two more cells and points fp just past those:
#
#     fp - 6  discs     fp - 4  to       fp - 2  the return address
#     fp - 5  from      fp - 3  spare    fp - 1  the caller's fp

STRING
disc:           "disc "
colon:          ": "
arrow:          " -> "
newline:        "\n"

CODE
        ipush   3                       # discs
        ipush   1                       # from peg 1
        ipush   3                       # to peg 3
        ipush   2                       # by way of peg 2
        call    move
        isub    4, sp                   # the caller drops the arguments
        halt

move:   call    locate
        icmp    [r1], 0
        beq     moved                   # no discs, nothing to do

        # Move the smaller discs out of the way.
        isub    1, [r1], r0
        ipush   r0
        ipush   [r2]
        ipush   [r4]
        ipush   [r3]
        call    move
        isub    4, sp

        call    locate                  # the inner call changed r1 to r4
        icopy   disc, r0
        sprint  [r0]
        iprint  [r1]
        icopy   colon, r0
        sprint  [r0]
        iprint  [r2]
        icopy   arrow, r0
        sprint  [r0]
        iprint  [r3]
        icopy   newline, r0
        sprint  [r0]

        # Put the smaller discs back on top.
        isub    1, [r1], r0
        ipush   r0
        ipush   [r4]
        ipush   [r3]
        ipush   [r2]
        call    move
        isub    4, sp
moved:  ret

# Points r1 to r4 at its caller's four arguments.
locate: isub    1, fp, r0
        icopy   [r0], r0                # the caller's fp
        isub    6, r0, r1               # discs
        isub    5, r0, r2               # from
        isub    4, r0, r3               # to
        isub    3, r0, r4               # spare
        ret
