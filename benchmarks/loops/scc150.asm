# Collatz sequences of 1, 2, 3, ..., for ever
ADD REGB 1              // line 1: the next start, kept below 65,536 so that no term wraps
AND REGB 65535
SET REGA REGB
SET REGX REGA           // line 4
SHR REGX 1
JMP 1                   // the sequence has reached 1
ADD REGC 1              // terms in all
SET REGX REGA
AND REGX 1
JMP 15
SET REGX REGA           // odd: 3n + 1, which is even
SHL REGA 1
ADD REGA REGX
ADD REGA 1
SHR REGA 1              // line 15
SET REGX 0
JMP 4
