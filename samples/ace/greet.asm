# Ask and answer
#
# Reads a name and a year of birth, and replies with both.

STRING
ask_name:       "What is your name? "
ask_year:       "In which year were you born? "
reply:          ", you turn 100 in "
ending:         ".\n"
name:           ""                      # filled in by sread

CODE
        icopy   ask_name, r0
        sprint  [r0]
        icopy   name, r1
        sread   [r1]                    # the whole line, without its line end
        beof    done                    # the input ended instead

        icopy   ask_year, r0
        sprint  [r0]
        iread   r2
        beof    done
        iadd    100, r2                 # the last operand takes the result

        sprint  [r1]
        icopy   reply, r0
        sprint  [r0]
        iprint  r2
        icopy   ending, r0
        sprint  [r0]
done:   halt
