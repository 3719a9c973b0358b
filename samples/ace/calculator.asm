# A calculator with a jump table
#
# Each line of input is an operation's number and two ints. The number picks
# a code address from a table, which is how a compiler builds a switch.

INT
routines:       [4] plus, minus, times, divided # a label is a value too

STRING
signs:          [4] " + ", " - ", " * ", " / "
equals:         " = "
newline:        "\n"
unknown:        "the operations are 0 to 3\n"

CODE
next:   iread   r1                      # the operation
        beof    done
        iread   r2
        beof    done
        iread   r3
        beof    done
        icmp    r1, 0                   # check the index before using it
        blt     refuse
        icmp    r1, 3
        bgt     refuse

        icopy   routines, r0
        iadd    r1, r0
        icopy   [r0], r0                # the routine's address
        call    r0

        iprint  r2
        icopy   signs, r0
        iadd    r1, r0
        sprint  [r0]
        iprint  r3
        icopy   equals, r0
        sprint  [r0]
        iprint  r4
        icopy   newline, r0
        sprint  [r0]
        bra     next

refuse: icopy   unknown, r0
        sprint  [r0]
        bra     next
done:   halt

# Each routine sets r4 from r2 and r3.
plus:
        iadd    r3, r2, r4
        ret
minus:
        isub    r3, r2, r4
        ret
times:
        imul    r3, r2, r4
        ret
divided:
        idiv    r3, r2, r4              # try 0 for r3, to see a fault
        ret
