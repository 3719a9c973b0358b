# Rainfall, with a bug to find
#
# Reads pairs of a day (0 to 6) and its millimetres of rain. It should print
# each day's sum and the week's daily average. docs/debugger.md finds the bug.

INT
rain:   [7]
days:   7

STRING
space:  " "
title:  "\naverage: "
ending: "\n"

CODE
        icopy   rain, r1
        iadd    7, r1, r2               # r2: the end of the table
clear:  inew    [r1]
        iadd    1, r1
        icmp    r1, r2
        ble     clear

read:   iread   r1                      # the day
        beof    report
        iread   r3                      # its rain
        iadd    rain, r1
        iadd    r3, [r1]
        bra     read

report: icopy   rain, r1
        icopy   space, r0
        inew    r3                      # r3: the week's sum
day:    iprint  [r1]
        sprint  [r0]
        iadd    [r1], r3
        iadd    1, r1
        icmp    r1, r2
        blt     day

        icopy   days, r4
        idiv    [r4], r3
        icopy   title, r0
        sprint  [r0]
        iprint  r3
        icopy   ending, r0
        sprint  [r0]
        halt
