SET REGA 17
SET REGB 34
# Ethiopian multiplication
# Halve REGA and double REGB. The product, REGC, is the sum of the REGBs beside an odd REGA.
SET REGX REGA           // line 4
JMP 15                  // nothing is left of REGA: done
AND REGX 1
JMP 9                   // an even REGA adds nothing
ADD REGC REGB
SHL REGB 1              // line 9
SHR REGA 1
AND REGA 2147483647     // clear the sign, so that a negative REGA reaches 0 too
SET REGX 0
JMP 4                   // always jumps, as REGX is 0

PRT REGC                // line 15
