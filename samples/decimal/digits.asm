# The digits of a number, from the last to the first
DEF  number 0000
DEF  tenth 0000
DEF  round 0000
DEF  digit 0000
READ number 0000
ASG  again 0000
MOV  0010 0000
DIV  number tenth       # the operand over the accumulator
MUL  tenth round
MOV  number 0000
SUB  round digit        # the accumulator minus the operand
PRNT digit 0000
MOV  tenth number
MOV  0000 0000
NEQU number again
HALT 0000 0000
