# Insertion sort
#
# Sorts an array in place and prints it. An array is a run of cells, and a
# register that holds an address walks along it.

INT
length:         10
numbers:        [10] 31, -4, 15, 9, 26, 5, 35, 8, -9, 7

STRING
space:          " "
newline:        "\n"

CODE
        icopy   numbers, r1             # r1: the first cell
        icopy   length, r0
        iadd    [r0], r1, r2            # r2: just past the last cell

        icopy   r1, r3                  # r3: the cells up to here are in order
take:   iadd    1, r3
        icmp    r3, r2
        bge     show
        icopy   [r3], r4                # r4: the value to insert
        icopy   r3, r5                  # r5: the gap that it leaves
shift:  icmp    r5, r1
        beq     insert                  # the gap has reached the front
        isub    1, r5, r6
        icmp    [r6], r4
        ble     insert
        icopy   [r6], [r5]              # a larger neighbour moves into the gap
        icopy   r6, r5
        bra     shift
insert: icopy   r4, [r5]
        bra     take

show:   icopy   space, r0
item:   iprint  [r1]
        iadd    1, r1
        icmp    r1, r2
        beq     done
        sprint  [r0]
        bra     item
done:   icopy   newline, r0
        sprint  [r0]
        halt
