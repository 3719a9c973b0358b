# The first ten Fibonacci numbers
SET REGA 1              // this number
SET REGB 1              // the next one
SET REGC 10             // how many are left
PRT REGA                // line 4
SET REGX REGB           // REGX is free until the jump needs it
ADD REGB REGA
SET REGA REGX
SUB REGC 1
SET REGX REGC
JMP 13                  // past the last line: the end
SET REGX 0
JMP 4
