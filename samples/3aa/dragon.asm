// The dragon curve
// Fold a strip of paper in half ten times, and open each fold to a right angle. At fold n the strip turns
// left or right by the bit above n's lowest 1. The run writes the picture to dragon.svg.

Folds       := con 10
Pieces      := con 1 << con Folds
Length      := con 7
Blue        := con 102
Red         := con 111
Half        := con Pieces / con 2

            adr PLOTTER := con 15                       // 1.5 points wide
            adr PLOTTER := con Blue
            adr PLOTTER := val X , val Y                // the first point only places the pen

piece       adr X := val X + val StepX
            adr Y := val Y + val StepY
            adr PLOTTER := val X , val Y
            adr N := val N + con 1
            if val N <> con Half then goto con turn
            adr PLOTTER := con Red                      // the second half is the first, turned

turn        adr Bit := con 0 - val N
            adr Bit := val Bit & val N                  // the lowest 1
            adr Bit := val Bit << con 1
            adr Bit := val Bit & val N
            adr Swap := val StepX
            if val Bit == con 0 then goto con left
            adr StepX := con 0 - val StepY
            adr StepY := val Swap
            goto con onward
left        adr StepX := val StepY
            adr StepY := con 0 - val Swap
onward      if val N < con Pieces then goto con piece
            stop

PLOTTER     con 0
X           con 110
Y           con 110
StepX       con 0
StepY       con Length
N           con 0
Bit         con 0
Swap        con 0
