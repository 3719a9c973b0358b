# Euclid's greatest common divisor
SET REGA 1071
SET REGB 462
SET REGC REGA           // line 3
SUB REGC REGB
SET REGX REGC
JMP 17                  // the two are equal: done
# The machine cannot compare, but a shift by 31 leaves only the sign: 0 or -1.
SHR REGX 31
JMP 13                  // REGA is the larger
SUB REGB REGA
SET REGX 0
JMP 3
SET REGA REGC           // line 13
SET REGX 0
JMP 3

PRT REGA                // line 17
