# Palindromes
#
# Says of each line of input whether its letters read the same backwards.
# sindex takes a character out of a string as an int, and sinsert puts one in.

STRING
line:           ""
forwards:       ""
backwards:      ""
yes:            ": a palindrome\n"
no:             ": not a palindrome\n"

CODE
        icopy   line, r1
        icopy   forwards, r2
        icopy   backwards, r3
read:   sread   [r1]
        beof    done
        snew    [r2]
        snew    [r3]
        slen    [r1], r4
        icopy   -1, r5                  # r5: the index into the line

letter: iadd    1, r5
        icmp    r5, r4
        beq     judge
        sindex  r5, [r1], r6
        ior     0x20, r6                # this bit makes a capital a small letter
        icmp    r6, 'a'
        blt     letter                  # skip all that is not a letter
        icmp    r6, 'z'
        bgt     letter
        slen    [r2], r7
        sinsert r6, r7, [r2]            # at the end of one string
        sinsert r6, 0, [r3]             # and at the start of the other
        bra     letter

judge:  sprint  [r1]
        icopy   yes, r0
        scmp    [r2], [r3]
        beq     say
        icopy   no, r0
say:    sprint  [r0]
        bra     read
done:   halt
