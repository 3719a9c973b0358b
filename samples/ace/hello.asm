# Hello, world
#
# A string lives in a memory cell, and a cell is reached through a register.
# So printing takes two steps: fetch the cell's address, then print the cell.

STRING
greeting:       "Hello, world!\n"

CODE
        icopy   greeting, r0            # a label stands for an address
        sprint  [r0]                    # brackets mean the cell at that address
        halt
