# Insertion sort in an array
# The input is a count, and then that many numbers.
DEF  count 0000
DEF  filled 0000        # how many cells of the list are sorted
DEF  gap 0000           # where the new number may go
DEF  left 0000          # the index before the gap
DEF  new 0000
DEF  minus1 -0001
DEF  list 0000 0100
+99 9999 9999
READ count 0000

ASG  next 0000
MOV  count 0000
GTE  filled show
READ new 0000
MOV  filled gap

ASG  shift 0000         # move larger numbers one cell up
MOV  gap 0000
EQU  0000 insert
ADD  minus1 left
CFA  left list
GTE  new insert
ATA  gap list
MOV  left gap
NEQU new shift          # always jumps, as the accumulator is larger

ASG  insert 0000
MOV  new 0000
ATA  gap list
MOV  0001 0000
ADD  filled filled
EQU  0001 next          # always jumps, as the accumulator is 1

ASG  show 0000
MOV  0000 0000
MOV  0000 gap

ASG  print 0000
MOV  count 0000
GTE  gap done
CFA  gap list
MOV  0000 new
PRNT new 0000
MOV  0001 0000
ADD  gap gap
EQU  0001 print

ASG  done 0000
HALT 0000 0000
+99 9999 9999
+0 0000 0006
+0 0000 0042
-0 0000 0007
+0 0001 0000
+0 0000 0000
+0 0000 0042
+0 0000 0013
